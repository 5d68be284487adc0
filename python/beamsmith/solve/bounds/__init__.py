"""Bounds for the problems of fixed geometry that are not convex as written.

`relaxation` frees the weights of their steps, `first_minima` branches on where the main lobe ends,
and `difference` on where a difference beam peaks. `docs/methods.md` says what the proofs cover.
"""

from beamsmith.solve.bounds.proving import with_bound

__all__ = ["with_bound"]

"""The best weights for a fixed geometry, by cone programs, with proofs where they exist.

`accepts` lists the primitives that it takes, `formulation` writes a problem as constraints on them,
`sequence` solves for those, and `proof` finds what no design can beat. `large` does the same for
large ideal arrays. `docs/methods.md` says what the proofs cover.
"""

from beamsmith.solve.convex.accepts import is_left_out
from beamsmith.solve.convex.routes import best_weights, convex_design, obstacle, weights_obstacle

__all__ = ["best_weights", "convex_design", "is_left_out", "obstacle", "weights_obstacle"]

"""The best weights for a fixed geometry, by cone programs, with proofs where they exist.

`formulation` writes a problem as `demands` on the weights, `sequence` solves for them, and `proof`
finds what no design can beat. `docs/methods.md` says what the proofs cover.
"""

from beamsmith.solve.convex.design import best_weights, convex_design
from beamsmith.solve.convex.scope import is_left_out, obstacle, weights_obstacle

__all__ = ["best_weights", "convex_design", "is_left_out", "obstacle", "weights_obstacle"]

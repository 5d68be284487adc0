"""The convex method for ideal arrays of hundreds to tens of thousands of weights.

`accepts` says which problems it takes. `symmetry` cuts their unknowns, `program` writes their cones
as transforms, `interior` and `rounds` solve them, and `bound` checks what the multipliers prove.
"""

from beamsmith.solve.convex.large.accepts import LargeProblem, large_problem
from beamsmith.solve.convex.large.design import large_design, large_weights

__all__ = ["LargeProblem", "large_design", "large_problem", "large_weights"]

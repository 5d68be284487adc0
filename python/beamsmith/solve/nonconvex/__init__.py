"""The methods `minimax` and `annealing`, for positions, lengths, thinning and steps.

`design` picks the route. `exploring` and `refinement` serve smooth variables, `annealing` and
`chain` stepped ones, and `finishing` has the true figures settle the result.
"""

from beamsmith.solve.nonconvex.design import nonconvex_design

__all__ = ["nonconvex_design"]

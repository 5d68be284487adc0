"""Descents on exact gradients, for free positions and the gaps of long lines.

`levels` turns side lobes, nulls and masks into samples of one array factor, which `transform` sums.
`space` holds where the elements may lie, and `descent` lowers one layout's levels by `bfgs`.
`search` gives descents their samples, and `design` spends the evaluations on them.
"""

from beamsmith.solve.layout.design import (
    STAGE,
    gradient_design,
    gradients_apply,
    keeps_the_limits,
    lowers_the_goal,
)

__all__ = ["STAGE", "gradient_design", "gradients_apply", "keeps_the_limits", "lowers_the_goal"]

"""Antenna array synthesis with mutual coupling."""

import importlib
from typing import TYPE_CHECKING

from beamsmith.errors import BeamsmithWarning, InputError
from beamsmith.version import __version__

if TYPE_CHECKING:
    from beamsmith.api.analyze import analyze, load
    from beamsmith.api.array_factor import array_factor
    from beamsmith.api.compare import Comparison, compare
    from beamsmith.api.compromise import Compromise, compromise
    from beamsmith.api.controller import FuzzyController
    from beamsmith.api.design import design
    from beamsmith.api.example import example
    from beamsmith.api.export import export
    from beamsmith.api.impedance_matrix import impedance_matrix
    from beamsmith.api.minimize import Minimum, Optimizer, minimize
    from beamsmith.api.outside import Cost, cost
    from beamsmith.api.result import Design, Figures
    from beamsmith.api.scan import ScannedDesign
    from beamsmith.api.tolerance import Tolerance, tolerance
    from beamsmith.api.tradeoff import Tradeoff, tradeoff
    from beamsmith.problem.spec import Spec

# Each name loads at its first use, so that `beamsmith --help` loads none.
_HOMES = {
    "Comparison": "api.compare",
    "Compromise": "api.compromise",
    "Cost": "api.outside",
    "Design": "api.result",
    "Figures": "api.result",
    "FuzzyController": "api.controller",
    "Minimum": "api.minimize",
    "Optimizer": "api.minimize",
    "ScannedDesign": "api.scan",
    "Spec": "problem.spec",
    "Tradeoff": "api.tradeoff",
    "Tolerance": "api.tolerance",
    "analyze": "api.analyze",
    "array_factor": "api.array_factor",
    "compare": "api.compare",
    "compromise": "api.compromise",
    "cost": "api.outside",
    "design": "api.design",
    "example": "api.example",
    "impedance_matrix": "api.impedance_matrix",
    "export": "api.export",
    "load": "api.analyze",
    "minimize": "api.minimize",
    "tradeoff": "api.tradeoff",
    "tolerance": "api.tolerance",
}

__all__ = [
    "BeamsmithWarning",
    "Comparison",
    "Compromise",
    "Cost",
    "Design",
    "Figures",
    "FuzzyController",
    "InputError",
    "Minimum",
    "Optimizer",
    "ScannedDesign",
    "Spec",
    "Tolerance",
    "Tradeoff",
    "__version__",
    "analyze",
    "array_factor",
    "compare",
    "compromise",
    "cost",
    "design",
    "example",
    "export",
    "impedance_matrix",
    "load",
    "minimize",
    "tolerance",
    "tradeoff",
]


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'beamsmith' has no attribute '{name}'")
        return getattr(importlib.import_module(f"beamsmith.{_HOMES[name]}"), name)

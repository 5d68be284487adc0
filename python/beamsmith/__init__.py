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
    from beamsmith.api.cost import Cost, cost
    from beamsmith.api.design import design
    from beamsmith.api.example import example
    from beamsmith.api.export import export
    from beamsmith.api.impedance_matrix import impedance_matrix
    from beamsmith.api.measured import Design, Figures
    from beamsmith.api.minimize import Minimum, Optimizer, minimize
    from beamsmith.api.progress import Progress
    from beamsmith.api.scan import ScannedDesign
    from beamsmith.api.sweep import SweptDesign
    from beamsmith.api.tolerance import Tolerance, tolerance
    from beamsmith.api.tradeoff import Tradeoff, tradeoff
    from beamsmith.problem.spec import Spec

# Each name loads at its first use, so that `beamsmith --help` loads none.
_MODULES = {
    "api.analyze": ("analyze", "load"),
    "api.array_factor": ("array_factor",),
    "api.compare": ("Comparison", "compare"),
    "api.compromise": ("Compromise", "compromise"),
    "api.controller": ("FuzzyController",),
    "api.cost": ("Cost", "cost"),
    "api.design": ("design",),
    "api.example": ("example",),
    "api.export": ("export",),
    "api.impedance_matrix": ("impedance_matrix",),
    "api.measured": ("Design", "Figures"),
    "api.minimize": ("Minimum", "Optimizer", "minimize"),
    "api.progress": ("Progress",),
    "api.scan": ("ScannedDesign",),
    "api.sweep": ("SweptDesign",),
    "api.tolerance": ("Tolerance", "tolerance"),
    "api.tradeoff": ("Tradeoff", "tradeoff"),
    "problem.spec": ("Spec",),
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
    "Progress",
    "ScannedDesign",
    "Spec",
    "SweptDesign",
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
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(f"beamsmith.{module}"), name)
        raise AttributeError(f"module 'beamsmith' has no attribute '{name}'")

"""Specs that are valid, but that a common slip explains better than an intention."""

from collections.abc import Iterator

import numpy as np

from beamsmith.problem.assessment import Assessment
from beamsmith.problem.spec import Spec

# In wavelengths. Outside these, a bare length was more likely meant in metres or millimetres.
_USUAL_SPACING = (0.03, 4.0)
_USUAL_SIZES = {"patch": (0.05, 1.0), "dipole": (0.03, 4.0), "wire": (0.03, 4.0)}
_ABOVE_ANY_RIPPLE_DB = 10.0
_ASTRAY_DB = 3.0


def cautions(assessment: Assessment) -> list[str]:
    spec = assessment.problem.spec
    return [*_bare_lengths(spec), *_lost_signs(spec), *_stray_beam(assessment)]


def _bare_lengths(spec: Spec) -> Iterator[str]:
    if spec.frequency is None:  # then no other unit can have been in mind
        return
    lengths = [
        ("[array] spacing", getattr(spec.array, "spacing", ()), _USUAL_SPACING),
        ("[vary] spacing", (spec.vary.spacing or ())[1:], _USUAL_SPACING),
    ]
    if usual := _USUAL_SIZES.get(spec.element.kind):
        lengths.append(("[element] length", getattr(spec.element, "length", ()), usual))
    for key, given, (least, most) in lengths:
        bare = [x for x in (given if isinstance(given, tuple) else [given]) if isinstance(x, float)]
        if bare and not least <= (usual_one := float(np.median(bare))) <= most:
            yield (
                f"{key} has no unit, so {usual_one:g} is in wavelengths; give a unit, as in "
                f'"{usual_one:g} mm", or write "{usual_one:g} wavelengths" if that is meant'
            )


def _lost_signs(spec: Spec) -> Iterator[str]:
    ceilings = [
        (f"[limits] {name} max", limit.max, 0.0)
        for name, limit in spec.limits.items()
        if name.endswith("sidelobe_db")
    ]
    ceilings += [
        (f"[[mask]] {number} max_db", mask.max_db, _ABOVE_ANY_RIPPLE_DB)
        for number, mask in enumerate(spec.mask, 1)
    ]
    for key, level_db, most_db in ceilings:
        if isinstance(level_db, float) and level_db > most_db:
            yield f"{key} allows {level_db:g} dB above the beam; below it is {-level_db:g}"


def _stray_beam(assessment: Assessment) -> Iterator[str]:
    spec = assessment.problem.spec
    own_phases = spec.weights.phase_deg is not None or spec.weights.path
    if spec.beam and own_phases and _ASTRAY_DB < (db := assessment.figure("sidelobe_db")) < np.inf:
        yield (
            f"the pattern is {db:.1f} dB higher elsewhere than in the direction of [beam]; the "
            "phases of [weights] are whole phases, to which no steering is added"
        )

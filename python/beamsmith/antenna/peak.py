"""Finds the highest point of a whole pattern, wherever its beam is meant to be."""

import numpy as np

from beamsmith.antenna.beam import Beam
from beamsmith.antenna.directions import AXES
from beamsmith.antenna.domains import Box, Domain, Sky
from beamsmith.antenna.mesh import local_peaks
from beamsmith.antenna.pattern import PLACE_HALVINGS, Pattern, Peaks
from beamsmith.errors import InputError

_EQUAL = 1e-7
_BY_THE_ZENITH_DEG, _NOISE_IN_A_FILE = 0.5, 5e-4
_MOST_CLIMBS = 200
_ROUGH_HALVINGS, _ROUGH_SHARE = 4, 0.98  # such a climb reaches at least this share of its peak

# Beyond this many wavelengths, a line's lobes are sought in its own plane alone.
_LONG_LINE = 50
_GIRTH_OF_A_LINE = 2
_VAST = 200  # wavelengths


def _highest(
    pattern: Pattern, domain: Domain, least_power: float = 0.0, *, roughly: bool = False
) -> Peaks:
    mesh = pattern.mesh(domain, sparing=roughly)
    theta_deg, phi_deg = domain.angles(mesh.points)
    power = np.nan_to_num(pattern.power(theta_deg, phi_deg), nan=-1.0)
    tops = local_peaks(mesh.neighbours, power)
    tops = tops[np.argsort(-power[tops], kind="stable")[:_MOST_CLIMBS]]
    nearest_zenith = np.argmin(np.abs(theta_deg))  # a level pattern peaks there
    tops = np.append(tops[power[tops] >= max(power.max(), least_power) / 2], nearest_zenith)
    halvings = _ROUGH_HALVINGS if roughly else PLACE_HALVINGS
    return pattern.climb(domain, mesh.points[tops], mesh.steps, halvings=halvings)


def _domains(pattern: Pattern) -> list[Domain]:
    """Where the peak can lie, with the zenith first and then the xz plane."""
    half_space, extent = pattern.model.half_space, pattern.extent
    thetas = (-90.0, 90.0) if half_space else (-180.0, 180.0)
    domains: list[Domain] = [Box((0.0, 0.0), (0.0, 0.0)), Box(thetas, (0.0, 0.0))]
    along = [name for name, axis in AXES.items() if extent.diameter(axis) <= _GIRTH_OF_A_LINE]
    if extent.diameter() < _LONG_LINE or not along:
        domains.append(Sky(0.0, 0.0, whole=not half_space))
    elif along == ["y"]:
        domains.append(Box(thetas, (90.0, 90.0)))
    return domains + [Box(*patch) for patch in pattern.model.patches]


def peak_above(pattern: Pattern, power: float, beam: Beam) -> tuple[float, float] | None:
    """θ and φ of the pattern's peak, if it has more than this power.

    The sky of a vast array would take long to sweep, so only its cuts through the beam are.
    """
    if pattern.model.most_power(pattern.weights) <= power:
        return None
    cuts = [beam.whole_region] if not beam.two_dimensional else []
    cuts += [Box((-90.0, 90.0), (beam.phi_deg, beam.phi_deg))]
    vast = pattern.extent.diameter() > _VAST
    domains = [*(d for d in _domains(pattern) if not (vast and d.normal is None)), *cuts]
    # Most patterns have no such peak, which a rough look shows.
    rough = (_highest(pattern, domain, power, roughly=True) for domain in domains)
    if not any((peaks.power > _ROUGH_SHARE * power).any() for peaks in rough):
        return None
    found = [_highest(pattern, domain, power) for domain in domains]
    return _first_of_equals(found) if any((s.power > power).any() for s in found) else None


def find_peak(pattern: Pattern) -> tuple[float, float]:
    """θ and φ of the highest power."""
    # The sky comes first, since it may have too many directions.
    return _first_of_equals([_highest(pattern, domain) for domain in _domains(pattern)[::-1]][::-1])


def _first_of_equals(found: list[Peaks]) -> tuple[float, float]:
    """Of equal peaks, one in the xz plane, then the most upright."""
    top = max(np.nan_to_num(peaks.power).max() for peaks in found)
    if not top > 0:
        raise InputError("the array radiates nothing; check that its weights do not cancel")
    # Noise in an imported pattern moves its peak a hair off the zenith, and φ then means nothing.
    off_zenith = min(np.abs(s.theta_deg[s.power == top]).min(initial=180) for s in found)
    if off_zenith < _BY_THE_ZENITH_DEG and found[0].power[0] > top * (1 - _NOISE_IN_A_FILE):
        return 0.0, 0.0
    peaks = next(s for s in found if (s.power >= top * (1 - _EQUAL)).any())
    (equal,) = np.nonzero(peaks.power >= top * (1 - _EQUAL))
    theta_deg, phi_deg = peaks.theta_deg[equal], peaks.phi_deg[equal]
    best = np.lexsort((np.round(phi_deg) % 360, theta_deg < 0, np.round(np.abs(theta_deg))))[0]
    return round(float(theta_deg[best]), 3) + 0.0, round(float(phi_deg[best]), 3) + 0.0

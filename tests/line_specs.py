"""Short ways to write the spec of a line of elements, and the closed forms that go with it."""

import numpy as np

REAL = {"amplitude": [0, 1]}
COMPLEX = REAL | {"phase_deg": [-180, 180]}
LOW_SIDELOBES = {"minimize": "sidelobe_db"}


def line(count, beam, vary=REAL, goal=LOW_SIDELOBES, spacing=0.5, **tables):
    array = {"layout": "linear", "count": count, "spacing": spacing}
    return {"array": array, "beam": beam, "vary": vary, **tables} | ({"goal": goal} if goal else {})


def at_most(**figures):
    return {name: {"max": value} for name, value in figures.items()}


def at_least(**figures):
    return {name: {"min": value} for name, value in figures.items()}


def _half_turn(count, sidelobe_db, x):
    """The full width at which Dolph's polynomial for a half-wave line has the argument x."""
    x0 = np.cosh(np.arccosh(10 ** (-sidelobe_db / 20)) / (count - 1))
    return float(2 * np.degrees(np.arcsin(2 / np.pi * np.arccos(x / x0))))


def dolph_width_deg(count, sidelobe_db):
    """Where the main lobe falls to the level of the side lobes."""
    return _half_turn(count, sidelobe_db, 1)


def dolph_fnbw_deg(count, sidelobe_db):
    return _half_turn(count, sidelobe_db, np.cos(np.pi / (2 * count - 2)))


def dolph_hpbw_deg(count, sidelobe_db):
    half_power = 10 ** (-sidelobe_db / 20) / np.sqrt(2)
    return _half_turn(count, sidelobe_db, np.cosh(np.arccosh(half_power) / (count - 1)))

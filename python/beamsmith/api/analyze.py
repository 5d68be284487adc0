"""`analyze` and `load`: measure an array as it is."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypedDict, Unpack, overload

import numpy as np
from numpy.typing import ArrayLike

from beamsmith.api.loading import choose_backend, stored_file
from beamsmith.api.measured import Design
from beamsmith.api.progress import ProgressLike, watching
from beamsmith.api.scan import ScannedDesign
from beamsmith.api.sources import Band, inputs_of, load_outcome, name_of, over_band
from beamsmith.errors import InputError, blaming, warn
from beamsmith.files.design_file import read_design
from beamsmith.files.spec_file import SpecLike
from beamsmith.formats.atomic import check_writable, output_path
from beamsmith.problem.spec.ground import GroundLike

if TYPE_CHECKING:
    from beamsmith.api.sweep import SweptDesign


class _Options(TypedDict, total=False):
    band: Band | None
    output: str | Path | None
    ground: GroundLike | None
    frequency: float | str | None
    threads: int | None
    backend: str
    report: bool
    progress: ProgressLike


@overload
def analyze(
    source: SpecLike | Design, *, sweep: Band, **options: Unpack[_Options]
) -> "SweptDesign": ...
@overload
def analyze(
    source: SpecLike | Design,
    *,
    scan: Literal[True],
    scan_angles: ArrayLike | None = None,
    **options: Unpack[_Options],
) -> ScannedDesign: ...
@overload
def analyze(
    source: SpecLike | Design, *, scan_angles: ArrayLike, **options: Unpack[_Options]
) -> ScannedDesign: ...
@overload
def analyze(
    source: SpecLike | Design,
    *,
    scan: bool = False,
    scan_angles: ArrayLike | None = None,
    sweep: Band | None = None,
    **options: Unpack[_Options],
) -> Design: ...
def analyze(
    source: SpecLike | Design,
    *,
    scan: bool = False,
    scan_angles: ArrayLike | None = None,
    sweep: Band | None = None,
    band: Band | None = None,
    output: str | Path | None = None,
    ground: GroundLike | None = None,
    frequency: float | str | None = None,
    threads: int | None = None,
    backend: str = "core",
    report: bool = True,
    progress: ProgressLike = False,
) -> Design:
    """Measure an array as it is given, on its continuous pattern. Nothing varies.

    Parameters
    ----------
    source : str, Path, dict, Spec or Design
        A spec, a `design.json` or its folder, a NEC deck, a pattern file or an earlier result.
    scan : bool
        Whether to steer the array as well, over ±60° in steps of 5°.
    scan_angles : array_like or str, optional
        The angles to steer to instead, in degrees: a list, or "FIRST:LAST:STEP". Implies `scan`.
    sweep : str or sequence, optional
        Frequencies at which to find the impedance, VSWR, gain and front-to-back ratio of wires:
        "FIRST:LAST:COUNT", as in "144MHz:146MHz:21", a list, or "deck" for a deck's own FR card.
    band : sequence or str, optional
        Further frequencies at which to measure the same hardware, in place of the spec's `band`.
    output : str or Path, optional
        A folder for the result's files. Without it, nothing is written.
    ground : str, dict or beamsmith.wires.Ground, optional
        Replaces the ground of a NEC deck: "perfect", "free", or a real one such as
        `{"permittivity": 13, "conductivity_s_per_m": 0.005}`.
    frequency : float or str, optional
        Replaces the source's frequency: hertz, or text such as "10 GHz".
    threads : int, optional
        By default, one for each available core. Results do not depend on it.
    backend : {"core", "reference"}
        The compiled core, or its slower NumPy twin.
    report : bool
        Whether `output` also gets the pictures and the HTML page.
    progress : bool or callable
        Whether to show a bar while it runs, or a function to call with each `Progress`.

    Returns
    -------
    Design
        A `ScannedDesign` if the array was steered, or a `SweptDesign` after a sweep.

    Examples
    --------
    >>> import beamsmith as bs
    >>> taper = {"kind": "chebyshev", "sidelobe_db": -30}
    >>> line = bs.analyze({"array": {"layout": "linear", "count": 16}, "weights": {"taper": taper}})
    >>> round(line.figures.sidelobe_db, 2)
    -30.0
    """
    if not isinstance(scan, bool | np.bool_):
        raise InputError("`scan` must be True or False; give angles as `scan_angles`")
    steers = scan or scan_angles is not None
    if steers and sweep is not None:
        raise InputError("give `scan` or `sweep`, not both; two runs can share one `output`")
    outcome = load_outcome(source, backend, threads, ground, frequency)
    if band is not None:
        with blaming(name_of(source)):
            outcome = over_band(outcome, band)
    if output is not None:
        check_writable(output_path(output))
    with blaming(name_of(source)):
        measured = Design(outcome)
        if steers:
            with watching(progress) as monitor:
                measured = ScannedDesign(outcome, scan_angles, monitor)
        elif sweep is not None:
            from beamsmith.api.sweep import SweptDesign  # which loads the wire solver

            with watching(progress) as monitor:
                measured = SweptDesign(outcome, sweep, monitor)
        measured.figures  # noqa: B018 (so that a fault in measuring names the file)
    measured._made_from(inputs_of(source, outcome))
    warn(*outcome.warnings)
    if output is not None:
        measured.save(output, report=report)
    return measured


def load(path: str | Path) -> Design:
    """Open a saved design.

    Parameters
    ----------
    path : str or Path
        A `design.json`, or the folder that holds one.

    Returns
    -------
    Design

    Examples
    --------
    >>> import beamsmith as bs
    >>> bs.analyze({"array": {"layout": "linear", "count": 3}}).save("out", report=False)
    >>> bs.load("out").positions[:, 0].tolist()
    [-0.5, 0.0, 0.5]
    """
    if not isinstance(path, str | Path):
        raise InputError(f"`path` must be a path, not {type(path).__name__}")
    file = stored_file(path, "design.json") or path
    outcome = read_design(file, choose_backend("core", None))
    with blaming(file):
        return Design(outcome)._made_from(inputs_of(file, outcome))

"""`tolerance`: how a design fares on imperfect hardware."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import asdict, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from beamsmith.api.measured import Design
from beamsmith.api.progress import ProgressLike, watching
from beamsmith.api.result import ResultWithFiles
from beamsmith.api.sources import inputs_of, load_outcome, name_of
from beamsmith.errors import InputError, blaming, warn
from beamsmith.files.checkpoint import checkpointing
from beamsmith.files.documents import json_text
from beamsmith.files.spec_file import SpecLike
from beamsmith.files.tolerance_files import tolerance_document, tolerance_tables
from beamsmith.limits import TRIALS
from beamsmith.plan.figures import FIGURES
from beamsmith.problem.outcome import Outcome
from beamsmith.problem.spec import revised
from beamsmith.problem.spec.values import between, coordinate, one_or_many, wavelengths
from beamsmith.problem.wanted import build_requirements
from beamsmith.solve.settings import whole_number
from beamsmith.study.cluster import chosen_executor
from beamsmith.study.tolerance.findings import Findings
from beamsmith.study.tolerance.imperfections import FURTHEST_DRAW, Imperfections
from beamsmith.study.tolerance.trials import Study

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from beamsmith.report.blocks import Summary

USUAL_ERRORS = Imperfections(amplitude_db=0.5, phase_deg=5.0)


class Tolerance(ResultWithFiles, Findings):
    """What the Monte Carlo trials of `tolerance` found.

    `save` writes `trials.csv`, `envelope.csv`, `failures.csv` and `tolerance.json`, which holds all
    but `met` and `values`, and as its report `envelope.png` and `tolerance.html`.

    Attributes
    ----------
    met : ndarray of bool, shape (trials,)
        Whether each trial keeps every limit, null and mask.
    met_share : float
        The yield: the share of trials that do.
    met_share_interval : tuple of two floats
        Wilson's 95% confidence interval for the yield.
    values : dict of str to ndarray of shape (trials,)
        Each figure in each trial, in the figure's unit, at the spec's `frequency`.
    figures : dict of str to record
        Each figure's spread: the design's own `nominal`, `mean`, `deviation`, `least`, `p05`,
        `median`, `p95` and `most`.
    requirements : sequence of records
        For each limit, null and mask: `name`, `min`, `max`, the spread that was `reached`, and
        `met_share`.
    envelope : record
        Along the region's cut at `theta_deg` and `phi_deg`, each trial against its own beam:
        `nominal_db`, `mean_db` (of the power), `highest_db`, and `p05_db`, `median_db` and `p95_db`
        of the first 2,000.
    failures : sequence of records
        Each driven element failed alone (the strongest 2,000), worst first: `element`, `harm`,
        `met` and `figures`. Harm is the rise in side lobes (from −60 dB if there were none), plus
        the loss in gain, plus the growth in what the limits are missed by, in dB and degrees.
    beamless : int
        How many trials have no beam, or wires that touch or are buried. They miss the spec, and
        their `values` are NaN.
    errors, trials, seed
        What was run. `errors` has `amplitude_db`, `phase_deg`, `failure_rate`, and `position`
        (x, y, z) and `length` in wavelengths.

    Examples
    --------
    >>> import beamsmith as bs
    >>> found = bs.tolerance({"array": {"layout": "linear", "count": 10}}, trials=50)
    >>> found.values["sidelobe_db"].shape, len(found.failures)
    ((50,), 10)
    >>> round(found.figures["directivity_dbi"].nominal, 2)  # 10 log₁₀ N
    10.0
    """

    _page = "tolerance.html"

    def _summary(self) -> "Summary":
        from beamsmith.report.tolerance import tolerance_summary

        return tolerance_summary(self)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the envelope of the trials' patterns, against the limits.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, new axes in a pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from beamsmith.report.tolerance_plots import plot_envelope

        return plot_envelope(self, ax)

    def plot_spread(self, figure: str = "sidelobe_db", ax: "Axes | None" = None) -> "Axes":
        """Draw a histogram of one figure over the trials.

        Parameters
        ----------
        figure : str
            A key of `values`.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, new axes in a pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from beamsmith.report.tolerance_plots import plot_spread

        return plot_spread(self, figure, ax)

    def plot_failures(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the harm that each element's failure does.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, new axes in a pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from beamsmith.report.tolerance_plots import plot_failures

        return plot_failures(self, ax)

    def to_dict(self) -> dict[str, Any]:
        """What `tolerance.json` holds."""
        return tolerance_document(self)

    def _data(self, folder: Path) -> dict[str, str]:
        return tolerance_tables(self) | {"tolerance.json": json_text(self.to_dict())}

    def _report(self, folder: Path) -> dict[str, bytes]:
        from beamsmith.report.tolerance_page import tolerance_pages

        return tolerance_pages(self)


def tolerance(
    design: SpecLike | Design,
    *,
    amplitude_db: float | None = None,
    phase_deg: float | None = None,
    position: float | str | Sequence[float | str] | None = None,
    length: float | str | None = None,
    failure_rate: float | None = None,
    limits: Mapping[str, Mapping[str, float]] | None = None,
    trials: int = 2000,
    seed: int = 1,
    output: str | Path | None = None,
    threads: int | None = None,
    backend: str = "core",
    report: bool = True,
    progress: ProgressLike = False,
    resume: bool = False,
    executor: Executor | None = None,
    cluster: str | None = None,
) -> Tolerance:
    """Monte Carlo tolerance analysis: measure a design many times with random errors.

    Errors are normal, cut off at six standard deviations, and independent between elements. With
    none given they are 0.5 dB and 5°; once one is given, the others are 0. Results do not depend
    on where the trials are run.

    Parameters
    ----------
    design : Design, str, Path, dict or Spec
        Anything that `analyze` accepts.
    amplitude_db : float, optional
        The standard deviation of each excitation's amplitude, in dB, up to 10.
    phase_deg : float, optional
        That of each phase, in degrees.
    position : float, str or sequence of three, optional
        That of each coordinate, or one each for x, y and z: wavelengths, or text such as "0.2mm".
        It may be up to 0.5 wavelengths.
    length : float or str, optional
        That of each wire's length, likewise, up to a twelfth of the shortest.
    failure_rate : float, optional
        Each element's probability of failing, from 0 to 1.
    limits : mapping, optional
        Adds to the spec's limits or moves them, as in `{"sidelobe_db": {"max": -25}}`.
    trials : int
        How many arrays to draw.
    seed : int
        Repeats the draws. More trials keep the same first ones.
    output : str or Path, optional
        A folder for the result's files. Without it, nothing is written.
    threads : int, optional
        By default, one for each available core. Results do not depend on it.
    backend : {"core", "reference"}
        The compiled core, or its slower NumPy twin.
    report : bool
        Whether `output` also gets the pictures and the HTML page.
    progress : bool or callable
        Whether to show a bar while it runs, or a function to call with each `Progress`.
    resume : bool
        Whether to go on from the checkpoint that an interrupted run left in `output`.
    executor : concurrent.futures.Executor, optional
        Runs the tasks, in place of this process's threads.
    cluster : str, optional
        The address of a Dask scheduler to run the tasks on, in place of `executor`.

    Returns
    -------
    Tolerance

    Examples
    --------
    At half-wave spacing, no error in the excitations can lift the directivity above N:

    >>> import beamsmith as bs
    >>> line = {"array": {"layout": "linear", "count": 10}}
    >>> found = bs.tolerance(line, phase_deg=10, limits={"directivity_dbi": {"max": 10}}, trials=50)
    >>> found.met_share
    1.0
    """
    trials = whole_number("trials", trials, 1, TRIALS.most)
    seed = whole_number("seed", seed, 0, 2**64 - 1)
    outcome = _with_limits(load_outcome(design, backend, threads), limits)
    errors = _errors(outcome, amplitude_db, phase_deg, position, length, failure_rate)
    # In the form that format 1 checkpoints hold. The rest of the hardware follows from the spec.
    hardware = outcome.hardware
    built = {key: getattr(hardware, key).ravel() for key in ("amplitude", "phase_deg", "lengths")}
    built |= {"positions": hardware.positions, "symbols": hardware.symbols}
    choices = asdict(errors) | {"trials": trials, "seed": seed, "design": built}
    with checkpointing(output, resume, "tolerance", outcome.problem, **choices) as checkpoint:
        with (
            chosen_executor(executor, cluster) as workers,
            blaming(name_of(design)),
            watching(progress) as monitor,
        ):
            Design(outcome)  # refuses an array with no beam
            findings = Study(outcome, errors, trials, seed).run(monitor, checkpoint, workers)
        found = Tolerance(**vars(findings))._made_from(inputs_of(design, outcome))
        warn(*outcome.warnings)
        if output is not None:
            found.save(output, report=report)
        checkpoint.discard()
    return found


def _with_limits(outcome: Outcome, limits: object) -> Outcome:
    if limits is None:
        return outcome
    problem = outcome.problem
    added = revised(problem.spec, limits=limits).limits
    for name in (name for name in added if FIGURES[name].is_of_the_settings):
        raise InputError(f"`{name}` describes the design and not its builds; leave this limit out")
    merged = {
        name: limit.model_dump(exclude_none=True) for name, limit in problem.spec.limits.items()
    }
    for name, limit in added.items():
        merged[name] = merged.get(name, {}) | limit.model_dump(exclude_none=True)
    spec = revised(problem.spec, limits=merged)
    requirements = build_requirements(
        spec, problem.masks, problem.beams, problem.antenna.frequency_hz
    )
    return replace(outcome, problem=replace(problem, spec=spec, requirements=requirements))


def _errors(
    outcome: Outcome,
    amplitude_db: object,
    phase_deg: object,
    position: object,
    length: object,
    failure_rate: object,
) -> Imperfections:
    if all(error is None for error in (amplitude_db, phase_deg, position, length, failure_rate)):
        return USUAL_ERRORS

    def number(name: str, value: object, most: float) -> float:
        with blaming(f"`{name}`" + ", in wavelengths" * (name in ("position", "length"))):
            return 0.0 if value is None else between(0, most)(value)

    def distance(value: object) -> float:
        return wavelengths(coordinate(value), outcome.problem.antenna.frequency_hz)

    with blaming("`position`"):
        shifts = np.atleast_1d(one_or_many(distance)(0.0 if position is None else position))
        if len(shifts) not in (1, 3):
            raise InputError("must be one length, or three for x, y and z")
    x, y, z = (number("position", shift, 0.5) for shift in np.resize(shifts, 3))
    with blaming("`length`"):
        stretch, lengths = 0.0 if length is None else distance(length), outcome.hardware.lengths
        if stretch and not len(lengths):
            raise InputError(
                "only wires have lengths, and a deck as the element moves as a whole; "
                "leave this error out"
            )
    return Imperfections(
        number("amplitude_db", amplitude_db, 10),
        number("phase_deg", phase_deg, 180),
        (x, y, z),
        number("length", stretch, min(lengths, default=0) / (2 * FURTHEST_DRAW)),
        number("failure_rate", failure_rate, 1),
    )

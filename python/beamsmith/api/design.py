"""`design`: from a spec to the best array."""

from dataclasses import replace
from pathlib import Path

from beamsmith.api.loading import load_problem
from beamsmith.api.measured import Design
from beamsmith.api.progress import ProgressLike, watching
from beamsmith.errors import blaming, warn
from beamsmith.files.checkpoint import checkpointing
from beamsmith.files.saving import Inputs
from beamsmith.files.spec_file import SpecLike, source_name
from beamsmith.solve.dispatch import solve
from beamsmith.solve.run import Run


def design(
    spec: SpecLike,
    *,
    output: str | Path | None = None,
    method: str | None = None,
    seed: int | None = None,
    evaluations: int | None = None,
    threads: int | None = None,
    backend: str = "core",
    report: bool = True,
    resume: bool = False,
    progress: ProgressLike = False,
) -> Design:
    """Find the design that a spec asks for, or the nearest one if its limits are infeasible.

    Ctrl-C returns the best design so far.

    Parameters
    ----------
    spec : str, Path, dict or Spec
        A TOML file, "example:NAME", or the same tables in memory.
    output : str or Path, optional
        A folder for the result's files. Without it, nothing is written.
    method : str, optional
        "auto", "convex", "minimax", "annealing" or a search such as "cmaes", in place of the
        spec's. "auto", the spec's default, picks by what varies.
    seed : int, optional
        In place of the spec's. A seed repeats a run exactly on one build.
    evaluations : int, optional
        How many candidates may be scored, in place of the spec's budget.
    threads : int, optional
        By default, one for each available core. Results do not depend on it.
    backend : {"core", "reference"}
        The compiled core, or its slower NumPy twin.
    report : bool
        Whether `output` also gets the pictures and the HTML page.
    resume : bool
        Whether to go on from the checkpoint that an interrupted run left in `output`.
    progress : bool or callable
        Whether to show a bar while it runs, or a function to call with each `Progress`.

    Returns
    -------
    Design
        Its `met` says whether the limits are kept, and its `bound` what is proven.

    Examples
    --------
    The lowest SLL of N = 8 elements outside ±20° is Dolph and Chebyshev's,
    1 / T₇(1 / cos(π/2 · sin 20°)):

    >>> import beamsmith as bs
    >>> best = bs.design({
    ...     "array": {"layout": "linear", "count": 8},
    ...     "beam": {"theta": 0, "width_deg": 40},
    ...     "vary": {"amplitude": [0, 1]},
    ...     "goal": {"minimize": "sidelobe_db"},
    ... })
    >>> best.method, round(best.figures.sidelobe_db, 1), round(best.bound, 1)
    ('convex', -28.3, -28.3)
    """
    problem = load_problem(
        spec, backend, threads, method=method, seed=seed, evaluations=evaluations
    )
    if problem.objectives and (problem.goal or problem.requirements):
        warn("`design` leaves out the spec's [[objective]] tables; `tradeoff` weighs them")
    with checkpointing(output, resume, "design", problem) as checkpoint:
        with blaming(source_name(spec)), watching(progress) as monitor:
            outcome = solve(problem, replace(Run.of(problem, monitor), checkpoint=checkpoint))
            best = Design(outcome)._made_from(Inputs.of(problem, spec))
        warn(*outcome.warnings)
        if output is not None:
            best.save(output, report=report)
        if not outcome.interrupted:
            checkpoint.discard()
    return best

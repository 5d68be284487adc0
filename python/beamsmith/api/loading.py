"""The steps with which every command begins."""

import warnings
from collections.abc import Iterable

from beamsmith.errors import BeamsmithWarning, InputError, blaming
from beamsmith.files.spec_file import SpecLike, read_spec, source_name
from beamsmith.kernels.backend import Backend, available_threads
from beamsmith.problem.problem import Problem, build_problem
from beamsmith.problem.spec import Spec, revised
from beamsmith.solve.methods import METHODS


def choose_backend(backend: str, threads: int | None) -> Backend:
    return Backend(backend, available_threads() if threads is None else threads)


def load_problem(
    source: SpecLike, backend: str = "core", threads: int | None = None, **solver: object
) -> Problem:
    """`solver` overrides the keys of `[solver]`, unless None."""
    chosen = choose_backend(backend, threads)
    spec = read_spec(source)
    if overrides := {key: value for key, value in solver.items() if value is not None}:
        own = spec.solver.model_dump(exclude_unset=True)
        if overrides.get("method", spec.solver.method) != spec.solver.method and "method" in own:
            stale = spec.solver.settings.keys() - METHODS.keys()  # the settings of another method
            own = {key: own[key] for key in own.keys() - stale}
        spec = revised(spec, solver=own | overrides)
    with blaming(source_name(source)):
        return build_problem(spec, chosen)


def with_file_flags(source: SpecLike, ground: str | None, frequency: float | str | None) -> Spec:
    """The spec of a source, with the flags that say how to take a deck or a pattern file."""
    spec = read_spec(source)
    if ground is not None:
        if spec.array.layout != "nec":
            raise InputError("`ground` replaces the ground of a NEC deck, and this is not one")
        spec = revised(spec, array=spec.array.model_dump(exclude_unset=True) | {"ground": ground})
    return spec if frequency is None else revised(spec, frequency=frequency)


def warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, BeamsmithWarning, stacklevel=3)

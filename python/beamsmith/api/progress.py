"""How far a long call has come, for a function of the user's own, which may also stop it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from typing import TypeAlias

from beamsmith.api.measured import Design
from beamsmith.errors import InputError
from beamsmith.problem.outcome import Outcome
from beamsmith.report.progress import progress_bar
from beamsmith.solve.run import Monitor


@dataclass(frozen=True)
class Progress:
    """What a function that is given as `progress` is called with, again and again.

    If that function returns True, the call stops as it does at Ctrl-C.

    Attributes
    ----------
    stage : str
        The part of the work, in words.
    done : int
        How many of its steps are behind.
    total : int or None
        How many it has, if that is known.
    note : str
        The best value so far, or the like, in words. It may be empty.

    Examples
    --------
    >>> import beamsmith as bs
    >>> best = bs.design("example:sparse17", progress=lambda now: now.done > 0)
    >>> best.interrupted
    True
    """

    stage: str
    done: int = 0
    total: int | None = None
    note: str = ""
    _outcome: Callable[[], Outcome] | None = field(default=None, repr=False, compare=False)

    def best(self) -> Design | None:
        """The best design so far, or None if there is none yet. Measuring it takes time."""
        with suppress(InputError):  # an early candidate may have no beam
            return Design(self._outcome()) if self._outcome else None
        return None


ProgressLike: TypeAlias = bool | Callable[[Progress], object]


class _Callback(Monitor):
    def __init__(self, function: Callable[[Progress], object]) -> None:
        self._function, self._now, self._has_stopped = function, Progress(""), False

    def stage(self, words: str, total: int | None = None) -> None:
        self._now = replace(self._now, stage=words, total=total)

    def found(self, outcome: Callable[[], Outcome]) -> None:
        self._now = replace(self._now, _outcome=outcome)

    def progress(self, done: int, best: str = "") -> None:
        # A solver that has been stopped still measures its best design, and must be let to.
        if not self._has_stopped and self._function(replace(self._now, done=done, note=best)):
            self._has_stopped = True
            raise KeyboardInterrupt


@contextmanager
def watching(progress: ProgressLike) -> Iterator[Monitor]:
    if callable(progress):
        yield _Callback(progress)
    else:
        with progress_bar(progress) as monitor:
            yield monitor

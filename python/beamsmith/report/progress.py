"""The progress bar of a long command, on standard error."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from beamsmith.solve.run import Monitor

if TYPE_CHECKING:
    from rich.progress import Progress


class _Bar(Monitor):
    def __init__(self, display: "Progress") -> None:
        self._display = display
        self._task = display.add_task("preparing", total=None, best="")

    def stage(self, words: str, total: int | None = None) -> None:
        self._display.remove_task(self._task)
        self._task = self._display.add_task(words, total=total, best="")

    def progress(self, done: int, best: str = "") -> None:
        self._display.update(self._task, completed=done, best=best)


@contextmanager
def progress_bar(wanted: bool) -> Iterator[Monitor]:
    """A monitor that draws a bar if that is wanted and someone is looking."""
    if not wanted or not (sys.stderr.isatty() or "ipykernel" in sys.modules):
        yield Monitor()
        return
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

    with Progress(
        TextColumn("{task.description}", markup=False),
        BarColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.fields[best]}", markup=False),
        console=Console(stderr=True),
        transient=True,
    ) as display:
        yield _Bar(display)

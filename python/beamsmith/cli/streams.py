"""Makes the standard streams safe to print to."""

import io
import os
import sys
from typing import Any

from beamsmith.errors import InputError


class _Output(io.FileIO):
    """Typer and Rich answer a closed pipe with a silent status 1, which means a missed limit."""

    _failed = False

    def write(self, data: Any, /) -> int:
        if self._failed:  # the interpreter flushes once more as it ends
            return len(data)
        try:
            return super().write(data)
        except OSError as error:
            self._failed = True
            raise InputError(f"standard output: {error.strerror}") from None


def guard_streams() -> None:
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            setattr(sys, name, io.TextIOWrapper(io.FileIO(os.devnull, "w"), "utf-8", "replace"))
        elif isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    if sys.stdout is sys.__stdout__ and sys.stdout and not sys.stdout.isatty():
        output = io.BufferedWriter(_Output(sys.stdout.fileno(), "w", closefd=False))
        sys.stdout = io.TextIOWrapper(output, sys.stdout.encoding, "replace")

"""The one exception and the one warning that beamsmith raises."""

import difflib
import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class InputError(ValueError):
    """Bad input. The message names the place, the cause and the cure."""


class BeamsmithWarning(UserWarning):
    """A result that stands, but that needs a second look."""


@contextmanager
def blaming(place: object) -> Iterator[None]:
    """Put `place` (a file, a line, a key) in front of any `InputError` from the block."""
    try:
        yield
    except InputError as error:
        if place is None or str(error).startswith(f"{place}"):
            raise
        # A file that is read as part of itself comes back under its full name.
        message = str(error)
        if isinstance(place, str | os.PathLike) and "\0" not in str(place):
            message = message.removeprefix(f"{os.path.realpath(place)}: ")
        raise InputError(f"{place}: {message}") from None


def unknown(kind: str, name: object, known: Iterable[str]) -> InputError:
    """The error for a name that does not exist, with the nearest one and the full list."""
    names = list(known)
    near = difflib.get_close_matches(str(name).lower(), names, n=1)
    guess = f" did you mean `{near[0]}`? The" if near else " the"
    return InputError(f"unknown {kind} `{name}`;{guess} choices are: {', '.join(names) or 'none'}")

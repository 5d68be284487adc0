"""Writes files so that a failure at any moment leaves the earlier ones whole."""

import os
import secrets
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from beamsmith.errors import InputError


def output_path(path: object) -> Path:
    """Where a user wants results."""
    if not isinstance(path, str | os.PathLike) or not isinstance(text := os.fspath(path), str):
        raise InputError(f"results need a path to go to, not {type(path).__name__}")
    return Path(text)


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write all of them beside their places, and only then move them in."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, data in contents.items():
            path.parent.mkdir(parents=True, exist_ok=True)
            if path.exists() and not path.is_file():  # the move would put a file in its place
                raise OSError(0, "it is a folder" if path.is_dir() else "it is a device or a pipe")
            place = Path(os.path.realpath(path))  # a link stays one
            drafts[place] = place.with_name(f".{secrets.token_hex(8)}.part")
            with drafts[place].open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except (OSError, ValueError) as error:
        raise InputError(f"{path}: cannot be written: {_cause(error)}") from None
    finally:
        for draft in drafts.values():
            with suppress(OSError, ValueError):
                draft.unlink()


def remove_drafts(folder: Path) -> None:
    """Clear away what a process that was killed while writing has left."""
    with suppress(OSError):
        for draft in folder.glob(f".{'[0-9a-f]' * 16}.part"):
            draft.unlink()


def check_writable(folder: Path) -> None:
    """Refuse an output folder before the work begins, without creating it."""
    try:
        existing = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    except (OSError, ValueError) as error:
        raise InputError(f"{folder}: cannot be written: {_cause(error)}") from None
    if not existing.is_dir():
        raise InputError(f"{folder}: cannot be written: {existing} is a file, not a folder")
    if not os.access(existing, os.W_OK | os.X_OK):
        raise InputError(f"{folder}: cannot be written: the folder is read-only")


def _cause(error: Exception) -> str:
    return str(getattr(error, "strerror", None) or error)

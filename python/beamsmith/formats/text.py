"""Files as text, whatever program saved them, and the small tools that every reader shares."""

import codecs
import hashlib
import math
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from pathlib import Path

from beamsmith import limits
from beamsmith.errors import InputError
from beamsmith.formats.kept import wanted_version

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
# In order of preference where the bytes fit several equally well.
_CODE_PAGES = (
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257"),
    *("cp932", "gb18030", "cp949", "cp950"),
)
_CONTROL = re.compile("[\x00-\x08\x0e-\x1f]")
_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?", re.ASCII)

_digests: ContextVar[list[str] | None] = ContextVar("digests", default=None)
_guard: ContextVar[Callable[[Path], Path] | None] = ContextVar("guard", default=None)


@contextmanager
def guarded_by(guard: Callable[[Path], Path]) -> Iterator[None]:
    """Within the block, this thread reads the file that `guard` gives for a path. It may refuse."""
    token = _guard.set(guard)
    try:
        yield
    finally:
        _guard.reset(token)


@contextmanager
def digesting() -> Iterator[list[str]]:
    """A list that gains the SHA-256 of each file that this thread reads within the block."""
    digests: list[str] = []
    token = _digests.set(digests)
    try:
        yield digests
    finally:
        _digests.reset(token)


def read_bytes(path: str | Path) -> bytes:
    """The content of an ordinary file within the size limit."""
    path = Path(path)
    guard = _guard.get() or Path
    guard(path)  # before anything is learnt of the file
    try:
        path = guard(wanted_version(path))
        size = path.stat().st_size
        if not path.is_file():
            raise InputError(f"this is a {'folder' if path.is_dir() else 'device'}, not a file")
        limits.FILE_BYTES.check(size)
        data = path.read_bytes()
    except FileNotFoundError:
        raise InputError(f"{path}: no such file") from None
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    if (digests := _digests.get()) is not None:
        digests.append(hashlib.sha256(data).hexdigest())
    return data


def read_text(path: str | Path, encoding: str | None = None) -> str:
    """The text of a file, with no byte-order mark and every line ended by a line feed alone.

    Without `encoding`, it recognises UTF-8, UTF-16, UTF-32 and the Windows code pages.
    """
    data = read_bytes(path)
    encoding = encoding or _guess_encoding(data)
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].count(b"\n") + 1
        raise InputError(
            f"{path}: line {line}: this is not valid {encoding} text; the file is damaged, "
            "or needs to be saved as UTF-8"
        ) from None
    except (LookupError, ValueError):
        raise InputError(
            f"{path}: unknown `encoding` {quote(encoding)}; use a name such as utf-8 or cp1252"
        ) from None
    # Programs from the days of DOS end a file with Ctrl-Z.
    text = re.sub("\r\n?", "\n", text.lstrip("\ufeff").rstrip("\x1a"))
    if control := _CONTROL.search(text):
        line = text.count("\n", 0, control.start()) + 1
        raise InputError(f"{path}: line {line}: binary data where text was expected")
    return text


def _guess_encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2], data[1:400:2]
    for zeros, letters, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if zeros.count(0) > len(zeros) / 2 and letters.count(0) < len(letters) / 8:
            return encoding
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return _guess_code_page(data)
    return "utf-8"


def _guess_code_page(data: bytes) -> str:
    from charset_normalizer import from_bytes

    # Only the lines with foreign letters carry evidence. Columns of numbers would drown it.
    evidence = b"\n".join(line for line in data.splitlines() if not line.isascii())
    # A sign or an accent here and there is Western text, and too little for statistics.
    if re.search(rb"[\x80-\xff]{3}|[\x81\x8d\x8f\x90\x9d]", evidence) is None:
        return "cp1252"
    matches = from_bytes(evidence[:100_000], cp_isolation=list(_CODE_PAGES))
    best = matches.best()
    return "latin-1" if best is None else best.encoding


def numbered_lines(text: str) -> list[tuple[int, str]]:
    """The lines that hold anything, stripped, each with its number counted from 1."""
    stripped = (line.strip() for line in text.split("\n"))
    return [(number, line) for number, line in enumerate(stripped, 1) if line]


def is_number(word: str) -> bool:
    """Whether this is a plain decimal number. Python's `nan`, `inf` and `1_000` are not."""
    return _NUMBER.fullmatch(word) is not None


def to_number(word: str) -> float:
    """A finite number, with an exponent in either C's or Fortran's spelling."""
    if not is_number(word):
        raise InputError(f"expected a number, but found {quote(word)}")
    value = float(word.lower().replace("d", "e"))
    if not math.isfinite(value):
        raise InputError(f"the number {quote(word)} is too large")
    return value


def quote(text: str) -> str:
    """A piece of a user's file, made fit to stand in a message."""
    shown = one_line(text)
    return f"`{shown if len(shown) <= 60 else shown[:57] + '...'}`" if shown else "nothing"


def one_line(text: str) -> str:
    """Text with no line break or control character, which could start a record of its own."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())

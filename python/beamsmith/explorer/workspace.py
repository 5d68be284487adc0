"""The files that the page may reach: the opened one, those in its folder, and uploads."""

import os
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import beamsmith as bs
from beamsmith.api.loading import stored_file
from beamsmith.errors import InputError, blaming, collecting_warnings
from beamsmith.files.design_file import read_document, reading_keys
from beamsmith.files.foreign import tables_for
from beamsmith.files.spec_file import EXAMPLE_PREFIX, parse_toml
from beamsmith.formats.atomic import write_files
from beamsmith.formats.text import guarded_by, read_bytes, read_text
from beamsmith.problem.spec import Spec, input_paths, parse_spec
from beamsmith.report.repeating import spec_toml, tables_toml

_PLAIN_NAME = re.compile(r"[^./\\:\x00-\x1f][^/\\:\x00-\x1f]{0,150}")


def version_of(path: Path) -> object:
    """It changes when the file is written."""
    with suppress(OSError):
        return (status := path.stat()).st_mtime_ns, status.st_size
    return None


class Opened(NamedTuple):
    text: str  # of the spec
    design: bs.Design | None = None  # one that was stored


class Workspace:
    """Relative paths start at the opened file's folder. An upload stands in for its name there."""

    def __init__(self, source: str | None) -> None:
        self._uploads = Path(tempfile.mkdtemp(prefix="beamsmith-")).resolve()
        self.folder, self.name, self.opened = self._uploads, source or "", Opened("")
        self._named = set[Path]()
        self._spec_file: Path | None = None
        try:
            if source and source.startswith(EXAMPLE_PREFIX):
                self.opened = Opened(bs.example(source))
            elif source:
                self._open(stored_file(source, "design.json") or Path(source))
        except BaseException:
            self.close()
            raise

    def close(self) -> None:
        shutil.rmtree(self._uploads, ignore_errors=True)

    def _open(self, path: Path) -> None:
        def noted(path: Path) -> Path:
            self._named.add(Path(os.path.realpath(path)))
            return path

        self.folder, self.name = path.absolute().parent.resolve(), path.name
        with guarded_by(noted), blaming(path):
            if path.suffix.lower() == ".json":
                design = bs.load(path)
                self.opened = Opened(spec_toml(design.spec, self.folder) + "\n", design)
                self._named.update(input_paths(design.spec))
                return
            text = read_text(path)
            if (tables := tables_for(path, text)) is None:
                self._spec_file, self._on_disk = path.absolute(), read_bytes(path)
            self.opened = Opened(text if tables is None else tables_toml(tables) + "\n")
            # A fault in the spec is for the page to show. Files further off are named by others.
            with collecting_warnings(), suppress(InputError):
                spec = parse_spec(parse_toml(self.opened.text), self.folder)
                self._named.update(paths := input_paths(spec))
                if any(each.suffix.lower() == ".txt" or "*" in each.name for each in paths):
                    bs.analyze(spec)

    def _allowed(self, path: Path) -> Path:
        try:
            real = Path(os.path.realpath(path))
        except ValueError as error:
            raise InputError(f"a path cannot be read: {error}") from None
        if real.parent == self.folder and os.path.isfile(upload := self._uploads / real.name):  # noqa: PTH113
            return upload
        if real in self._named or real.parent == self._uploads:
            return real
        if not real.is_relative_to(self.folder):
            where = "the opened file's folder" if self.folder != self._uploads else "the uploads"
            raise InputError(f"`path`: it leads outside {where}; upload the file instead")
        if any(part.startswith(".") for part in real.relative_to(self.folder).parts):
            raise InputError("`path`: hidden files are not read; upload the file instead")
        return real

    @contextmanager
    def confined(self, versions: dict[Path, object] | None = None) -> Iterator[None]:
        """`versions` gains the `version_of` each file that is read."""

        def guard(path: Path) -> Path:
            allowed = self._allowed(path)
            if versions is not None:
                versions.setdefault(allowed, version_of(allowed))
            return allowed

        with guarded_by(guard):
            yield

    def spec_of(self, tables: dict[str, Any]) -> Spec:
        spec = parse_spec(tables, self.folder)
        for path in input_paths(spec):  # a `*` would list a folder before any file is read
            self._allowed(path)
        return spec

    def upload(self, name: str, data: bytes) -> str | None:
        """Keeps the file. Returns the spec that it is, holds or stands for, if any."""
        if not _PLAIN_NAME.fullmatch(name):
            raise InputError("an upload needs a plain file name")
        write_files({(path := self._uploads / name): data})
        if path.suffix.lower() == ".json":
            with blaming(name), reading_keys():
                return tables_toml(read_document(path)["spec"]) + "\n"
        if path.suffix.lower() == ".toml":
            return read_text(path)
        with suppress(InputError):
            if path.suffix.lower() == ".nec" and (tables := tables_for(path, read_text(path))):
                return tables_toml(tables) + "\n"
        return None

    @property
    def can_save(self) -> bool:
        return self._spec_file is not None

    def save(self, text: str) -> list[str]:
        """Writes the opened spec, and returns any warnings."""
        if self._spec_file is None:
            raise InputError("only a spec that was opened can be saved; download this one")
        data = text.replace("\n", "\r\n" if b"\r\n" in self._on_disk else "\n").encode()

        def reason_to_keep(path: Path) -> str | None:
            return None if path.read_bytes() == self._on_disk else "was changed by another program"

        with collecting_warnings() as warnings:
            write_files({self._spec_file: data}, reason_to_keep)
        self._on_disk, self.opened = data, Opened(text)
        return warnings

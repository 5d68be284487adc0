"""A design's files, for the browser to save."""

import io
import tempfile
import zipfile
from pathlib import Path

import beamsmith as bs
from beamsmith.errors import collecting_warnings, unknown
from beamsmith.files.export import FORMATS

_OWN = ("design.json", "report.html")
_ENDINGS = {"nec": "nec", "deck": "nec", "ffd": "ffd", "ffs": "ffs", "msi": "msi", "mat": "mat"}
_ENDINGS |= {"embedded": "txt"}


def download_choices() -> dict[str, tuple[str, ...]]:
    """Each with the options that it takes."""
    return dict.fromkeys(_OWN, ()) | {name: each.options for name, each in FORMATS.items()}


def download(
    design: bs.Design, name: str, folder: Path, options: dict[str, object]
) -> tuple[str, bytes, list[str]]:
    """A file's name and content, and any warnings. Paths in it are relative to `folder`."""
    if name not in (choices := download_choices()):
        raise unknown("download", name, choices)
    if name == "design.json":
        return name, design._data(folder)[name].encode(), []
    if name == "report.html":
        from beamsmith.report.design import design_page

        return name, design_page(design._outcome, folder), []
    for option in options.keys() - set(choices[name]):
        raise unknown("option", option, choices[name])
    with tempfile.TemporaryDirectory() as scratch, collecting_warnings() as warnings:
        file = Path(
            scratch, f"{'design' if name in _ENDINGS else name}.{_ENDINGS.get(name, 'csv')}"
        )
        paths = bs.export(design, file, format=name, **options)  # type: ignore[arg-type]
        if len(paths) == 1:
            return paths[0].name, paths[0].read_bytes(), warnings
        with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
            for path in paths:
                archive.write(path, path.relative_to(scratch))
        return f"{name}.zip", packed.getvalue(), warnings

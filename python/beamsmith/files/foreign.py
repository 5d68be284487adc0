"""The spec that another program's file stands for, so that `analyze deck.nec` works as it is."""

import re
from pathlib import Path
from typing import Any

from beamsmith.errors import InputError

_DECK = re.compile(r"(?im)^GW[ \t,]*[0-9]+[ \t,]+[^=\s]")
_TOUCHSTONE = re.compile(r"\.s[0-9]+p|\.ts")


def tables_for(path: Path, text: str) -> dict[str, Any] | None:
    """None for a file that should be a spec itself."""
    suffix, name = path.suffix.lower(), f"./{path.name}"
    if suffix == ".toml":
        return None
    from beamsmith.formats.patterns import detect, hfss, msi

    pattern = {"title": path.name, "element": {"kind": "file", "path": name}}
    if suffix in detect.PARSERS or (suffix != ".nec" and detect.recognise(text)):
        alone = {"layout": "positions", "positions": [[0, 0, 0]]}
        return pattern | {"array": alone, "beam": _crossing(text) if msi.is_msi(text) else None}
    if hfss.is_index(text):
        return pattern | {"array": {"layout": "file", "path": name}}
    if suffix == ".nec" or _DECK.search(text):
        return {"title": path.name, "array": {"layout": "nec", "path": name}}
    if suffix == ".json":
        raise InputError("this command needs a spec; a result holds its own under the key `spec`")
    if _TOUCHSTONE.fullmatch(suffix):
        raise InputError(
            "a Touchstone file holds no pattern; name it as `touchstone` in a spec's [element]"
        )
    if suffix in (".csv", ".tsv", ".txt") and not re.search(r"(?m)^[ \t]*\[?array\b", text):
        raise InputError(
            "this is not a spec, a NEC deck or a known kind of pattern; a table of a pattern "
            "needs a header that names theta, phi and a level, and one of positions or weights "
            "goes in a spec, as `path` under [array] or [weights]"
        )
    return None


def _crossing(text: str) -> dict[str, Any] | None:
    """The beam of an MSI file whose cuts cross at its peak, so that both give their widths."""
    from beamsmith.formats.patterns import msi

    pattern = msi.estimate_sphere(msi.parse_msi(text))
    theta, phi = pattern.cuts_deg or (0, 0)
    levels = abs(pattern.volts[..., 0])
    if theta % 180 == 0 or levels[int(theta), int(phi)] < 0.999 * levels.max():
        return None
    return {"theta": theta, "phi": (phi + 180) % 360 - 180, "region": "azimuth"}

"""A summary as HTML for a notebook, and with its sections as `report.html`."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from beamsmith.formats.text import one_line
from beamsmith.report.blocks import WIDE, Picture, Section, Summary
from beamsmith.version import __version__


def page(command: str, summary: Summary, sections: Sequence[Section]) -> bytes:
    """One file that needs no other. `command` is the one that made it, such as "design"."""
    shown = [section for section in sections if section.blocks]
    template = _templates().get_template("page.html")
    html = template.render(command=command, summary=summary, sections=shown, version=__version__)
    return html.encode(errors="replace")


def summary_html(summary: Summary) -> str:
    """For `_repr_html_`."""
    return _templates().get_template("notebook.html").render(summary=summary)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=PackageLoader("beamsmith.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    templates.filters |= {"line": one_line, "kind": _kind, "rendered": _rendered}
    return templates


def _kind(block: object) -> str:
    return type(block).__name__


def _rendered(picture: Picture) -> dict[str, Any]:
    from beamsmith.report.rendering import inline_svg

    svg, read_outs = inline_svg(picture)
    return {"svg": Markup(svg), "read_outs": read_outs, "half": picture.inches[0] <= WIDE[0] / 2}

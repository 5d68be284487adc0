"""MkDocs hooks: the README is the home page, and the code fills each page of `reference/`."""

from pathlib import Path

import python_pages
import spec_page
import table_pages
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files
from mkdocs.structure.pages import Page
from pygments.formatters import HtmlFormatter

import beamsmith
import beamsmith.wires

ROOT = Path(__file__).resolve().parents[2]
PAGES = {
    "keys": spec_page.keys,
    "figures": table_pages.figures,
    "flags": table_pages.flags,
    "python": lambda: python_pages.names(beamsmith),
    "wires": lambda: python_pages.names(beamsmith.wires),
    "settings": table_pages.settings,
    "sizes": table_pages.sizes,
}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    readme = (ROOT / "README.md").read_text("utf-8").replace("](docs/", "](")
    files.append(File.generated(config, "index.md", content=readme))
    colours = HtmlFormatter().get_style_defs(".codehilite")
    files.append(File.generated(config, "pygments.css", content=colours))
    return files


def on_page_markdown(markdown: str, page: Page, **_: object) -> str:
    if not page.file.src_uri.startswith("reference/"):
        return markdown
    return "\n\n".join([markdown.splitlines()[0], *PAGES[page.file.name]()])

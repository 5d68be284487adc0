"""Runs the examples of each page, in order, in an empty folder.

A `python` block runs, and so does each `beamsmith` command of an `sh` block. Any other block whose
first line is a comment that names a file is written to that file. `mkdocs build` checks the links
into the generated reference.
"""

import re
import shlex
from pathlib import Path

import matplotlib.pyplot as plt
import pytest
from typer.testing import CliRunner

import beamsmith as bs
from beamsmith.cli.main import app
from support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
EXAMPLE = re.compile(r"^```(python|toml|csv|sh\nbeamsmith)", re.MULTILINE)


def name_of(page):
    return str(page.relative_to(ROOT))


def is_reference(page):
    return page.parent.name == "reference"


@pytest.mark.filterwarnings("ignore::beamsmith.BeamsmithWarning")
@pytest.mark.parametrize(
    "page", [p for p in PAGES if EXAMPLE.search(p.read_text("utf-8"))], ids=name_of
)
def test_the_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plt.switch_backend("agg")
    names, unused = {"__name__": "docs"}, set()
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        unused = {name for name in unused if name not in text}
        if language == "python":
            exec(compile(text, page, "exec"), names)
        elif language == "sh":
            for line in re.findall("^beamsmith (.*)", text, re.MULTILINE):
                done = CliRunner().invoke(app, shlex.split(line, comments=True))
                assert done.exit_code == 0, (line, done.exception, done.output)
        elif file := re.match(r"(?:#|CM) (\S+\.\w+)\n", text):
            Path(file[1]).write_text(text, "utf-8")
            unused.add(file[1])
        else:
            assert language == "text", f"nothing runs this: {text}"
    plt.close("all")
    assert not unused


def anchors(page):
    headings = re.findall("^#+ (.*)", BLOCK.sub("", page.read_text("utf-8")), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading).lower().replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(
        r"\]\((?!http)([^)#]*)#?([^)]*)\)", BLOCK.sub("", page.read_text("utf-8"))
    ):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor and not is_reference(target):
            assert anchor in anchors(target), f"{path}#{anchor}"


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text("utf-8")
    written = [name_of(page) for page in PAGES[1:] if not is_reference(page)]
    assert [name for name in written if f"({name})" not in readme] == []


def test_the_api_page_lists_every_public_name():
    page = (ROOT / "docs" / "api.md").read_text("utf-8")
    assert [name for name in bs.__all__ if f"`{name}`" not in page] == []


def test_every_key_of_the_spec_is_described():
    schema = bs.Spec.model_json_schema()
    tables = {"Spec": schema} | schema["$defs"]
    keys = [(name, *each) for name, table in tables.items() for each in table["properties"].items()]
    assert [(name, key) for name, key, node in keys if not node["description"]] == []


def test_the_manual_stays_short():
    assert sum(len(page.read_text("utf-8").split()) for page in PAGES) < 20_000

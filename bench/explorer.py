"""The time from an edit in the explorer to its new curve, beside that of the solve alone.

It drives Chromium with the tests' own helpers. The clock runs in the page, from the change of a
control until the frame after the new curve is drawn.
"""

import harness  # isort: skip

import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import beamsmith as bs

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from browser import Browser
from explorer_server import Explorer

SPEC = """[array]
layout = "linear"
count = {count}
[beam]
theta = 10
width_deg = {width_deg}
[vary]
amplitude = [0, 1]
phase_deg = [-180, 180]
[goal]
minimize = "sidelobe_db"
[[null]]
theta = {null_deg}
depth_db = -60
"""
EDIT = """new Promise((resolve) => {{
  const field = document.getElementById("key-null-0-theta"), start = performance.now();
  const painted = () => setTimeout(() => resolve((performance.now() - start) / 1000));
  document.addEventListener("drawn", () => requestAnimationFrame(painted), {{ once: true }});
  field.value = {null_deg};
  field.dispatchEvent(new Event("change"));
}})"""
SOLVED = "document.body.dataset.state == 'solved'"


def row(browser: Browser, path: Path, count: int) -> str:
    def write(null_deg: int) -> None:
        path.write_text(SPEC.format(count=count, width_deg=400 / count, null_deg=null_deg))

    write(39)
    bs.design(path)
    with Explorer(path) as explorer:
        browser.open(explorer.address)
        edits_s, solves_s = [], []
        for null_deg in range(40, 61):
            browser.wait_until(SOLVED)
            write(null_deg)
            solves_s.append(harness.seconds_of(lambda: bs.design(path)))
            edits_s.append(browser.value(EDIT.format(null_deg=null_deg)))
    more_s = [edit - solve for edit, solve in zip(edits_s, solves_s, strict=True)]
    times = (harness.duration(statistics.median(each)) for each in (solves_s, edits_s, more_s))
    return f"| {count} | {' | '.join(times)} |"


def table() -> Iterator[str]:
    yield "| Elements | The solve alone | From edit to curve | More by |\n|---|---|---|---|"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        browser = Browser(Path(folder, "profile"))
        try:
            browser.resize(1440, 900)
            for count in (16, 24, 32):
                yield row(browser, Path(folder, "spec.toml"), count)
        finally:
            browser.close()

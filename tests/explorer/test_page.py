"""The explorer's page in Chromium, used as a person would use it."""

import json
import math
import re
import subprocess
import sys
import time
import tomllib

import pytest

import beamsmith as bs
from browser import CHROMIUM, Browser
from explorer_server import Explorer
from line_specs import dolph_width_deg

pytestmark = pytest.mark.skipif(not CHROMIUM, reason="needs Chromium")

LINE = """# Kept as it is.
[array]
layout = "linear"
count = 16

[beam]
width_deg = 24  # and this

[vary]
amplitude = [0, 1]

[goal]
minimize = "sidelobe_db"

[[mask]]
theta = [40, 60]
max_db = -45
"""
DECK = """CE
SY half=0.24, whole=2*half
GW 1 11 0 0 -half 0 0 half 0.001
GE 0
EX 0 1 6 0 1 0
FR 0 1 0 0 300 0
EN
"""
CTRL, SHIFT = 2, 8


class Page(Browser):
    def show(self, explorer):
        self.open(explorer.address)
        self.settle()

    def settle(self, state="solved"):
        self.wait_until(f"document.body.dataset.state == '{state}'")

    @property
    def text(self):
        return self.value("document.getElementById('toml').value")

    @property
    def spec(self):
        return tomllib.loads(self.text)

    @property
    def headline(self):
        return self.texts("#headline")[0]

    def curve(self, name="Design"):
        """Its angles and levels, as they are drawn."""
        trace = f"document.getElementById('cut').data.find((each) => each.name == '{name}')"
        return self.value(f"{trace} && [{trace}.x, {trace}.y]")

    def highest_db(self, low_deg, high_deg):
        return max(y for x, y in zip(*self.curve(), strict=True) if low_deg <= x <= high_deg)

    def pixel(self, angle_deg, level_db):
        return self.value(
            f"""{{ const cut = document.getElementById("cut"), box = cut.getBoundingClientRect();
            const {{ xaxis, yaxis }} = cut._fullLayout;
            [box.x + xaxis._offset + xaxis.l2p({angle_deg}),
             box.y + yaxis._offset + yaxis.l2p({level_db})] }}"""
        )

    def drag_handle(self, name, by_deg, by_db):
        x, y = self.middle_of(f".handle[data-name='{name}']")
        dx, dy = (b - a for a, b in zip(self.pixel(0, 0), self.pixel(by_deg, by_db), strict=True))
        self.drag(*((x + dx * k / 4, y + dy * k / 4) for k in range(5)))
        self.settle()

    def act(self, selector):
        self.click(selector)
        time.sleep(0.05)  # a new text is solved from a timer
        self.settle()

    def download(self, selector, folder):
        before = set(folder.iterdir())
        self.click(selector)
        for _ in range(3000):
            if new := [p for p in set(folder.iterdir()) - before if p.suffix != ".crdownload"]:
                return new[0]
            time.sleep(0.02)
        raise AssertionError(self.texts("#download-note"))


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    browser = Page(tmp_path_factory.mktemp("profile"))
    yield browser
    browser.close()


@pytest.fixture
def page(chromium):
    chromium.resize(1440, 1000)
    yield chromium
    # Chromium has hints on how Plotly could draw faster.
    assert not [each for each in chromium.errors if each.get("source") != "rendering"]
    assert all(re.match(r"(blob:)?http://127\.0\.0\.1:", url) for url in chromium.requests)


@pytest.fixture
def line(page, tmp_path):
    (tmp_path / "line.toml").write_text(LINE)
    with Explorer(tmp_path / "line.toml") as explorer:
        page.show(explorer)
        yield explorer
    assert not explorer.errors


def test_drag_a_mask_add_a_null_undo_reload_and_save(page, line, tmp_path):
    first = page.curve()
    page.drag_handle("Mask 1, upper corner 2", 15, -7)
    (mask,) = page.spec["mask"]
    assert [*mask["theta"], mask["max_db"]] == pytest.approx([40, 75, -52], abs=0.5)
    assert page.highest_db(40, 74) <= mask["max_db"] + 0.01
    assert page.curve("Last")
    assert page.value("document.getElementById('key-mask-0-max_db').value") == f"{mask['max_db']:g}"

    page.drag(page.pixel(-25, -10))
    page.settle()
    (null,) = page.spec["null"]
    assert null["theta"] == pytest.approx(-25, abs=0.3)
    assert page.highest_db(null["theta"], null["theta"]) <= null["depth_db"] + 0.01
    edited = page.text
    assert "# Kept as it is." in edited
    assert "# and this" in edited

    page.show(line)
    assert page.text == edited
    page.act("#undo")
    assert "null" not in page.spec
    page.press("z", CTRL)  # the whole drag is one step
    page.settle()
    assert (page.text, page.curve()) == (LINE, first)
    page.act("#redo")
    page.act("#redo")
    assert (tmp_path / "line.toml").read_text() == LINE
    page.click("#save")
    page.wait_until("document.getElementById('notice').textContent.startsWith('Saved')")
    assert (tmp_path / "line.toml").read_text() == edited


def test_the_downloaded_spec_gives_the_same_design(page, line, tmp_path):
    (folder := tmp_path / "downloads").mkdir()
    page.call("Page.setDownloadBehavior", behavior="allow", downloadPath=str(folder))
    page.drag_handle("Beam", 10, 0)
    page.drag_handle("Upper edge of the main lobe", 3, 0)
    assert page.spec["beam"] == pytest.approx({"theta": 10, "width_deg": 30}, abs=0.6)
    page.click("#download")
    names = "spec.toml", "design.json", "report.html"
    spec, design, report = (page.download(f"[data-file='{name}']", folder) for name in names)
    command = [sys.executable, "-m", "beamsmith", "design", spec, "--json"]
    again = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
    shown = json.loads(design.read_text())
    assert (again["elements"], again["bound"]) == (shown["elements"], shown["bound"])
    assert bs.load(design).met
    assert page.headline in report.read_text()
    page.value("format.value = 'codes'; format.onchange()")
    page.type_into("#option-phase_bits", "4")
    assert len(page.download("#export", folder).read_text().splitlines()) > 16


def test_an_impossible_spec_and_its_advice(page, line):
    width_deg = dolph_width_deg(16, -25)
    text = LINE.replace("24", f"{width_deg}").replace("-45", "-10")
    page.type_into("#toml", text + "\n[limits]\nsidelobe_db = { max = -35 }\n")
    page.wait_until("document.getElementById('headline').textContent.startsWith('Impossible')")
    page.settle()
    (conflict,) = page.texts("#margins .conflict")
    assert conflict.startswith("Side-lobe level")
    assert page.texts("#controls .conflict legend") == ["sidelobe_db×"]
    wanted = [
        ("limits", {"sidelobe_db": {"max": -24.99}}),
        ("beam", {"width_deg": pytest.approx(dolph_width_deg(16, -35) + 0.05, abs=0.051)}),
        ("array", {"layout": "linear", "count": 21}),
    ]
    for number, (table, keys) in enumerate(wanted, 1):
        page.act(f"#advice button:nth-of-type({number})")
        assert page.spec[table] == keys
        assert page.headline.startswith("Both requirements are met")
        page.act("#undo")


def test_controls_keys_and_a_bad_spec(page, line):
    page.act("#pin")
    page.type_into("#key-array-count", "20")
    page.press("Enter")
    page.settle()
    assert page.spec["array"]["count"] == 20
    assert page.curve("Pinned") not in (None, page.curve())
    good = page.curve()

    page.type_into("#key-array-count", "-3")
    page.press("Enter")
    page.settle("faulty")
    assert page.texts(".row:has(#key-array-count) .error") == [
        "[array] count: must be at least 1, not -3"
    ]
    assert page.curve() == good
    page.act("#undo")

    page.value("document.querySelector('.handle.beam').focus()")
    for modifiers in (0, 0, SHIFT):
        page.press("ArrowRight", modifiers)
        page.settle()
    assert page.spec["beam"]["theta"] == 2.1
    page.value("document.querySelector('.handle.mask').focus()")
    page.press("Delete")
    page.settle()
    assert "mask" not in page.spec

    layout = "document.getElementById('key-array-layout')"
    page.value(f"{layout}.value = 'planar'; {layout}.onchange()")
    page.settle()
    assert page.spec["array"] == {"layout": "planar", "count": [8, 8]}
    assert page.value("document.querySelector('.row:has(#key-array-count)').title") == "[nx, ny]."


def test_a_long_solve_shows_its_best_and_can_be_stopped_or_replaced(page, line):
    slow = LINE + '\n[solver]\nmethod = "de"\nevaluations = 4000000000\n'
    page.type_into("#toml", slow)
    page.wait_until("/: −?-?\\d/.test(document.getElementById('stage').textContent)")
    assert page.highest_db(40, 60) < -44
    page.open(line.address)  # the solve goes on
    page.wait_until("/: −?-?\\d/.test(document.getElementById('stage').textContent)")
    page.act("#stop")
    assert "Interrupted" in page.texts("#details dt")
    assert page.highest_db(40, 60) < -44.9

    page.click("#again")
    page.wait_until("!document.getElementById('working').hidden")
    page.type_into("#toml", LINE.replace("-45", "-50"))
    page.wait_until("document.getElementById('margins').textContent.includes('−50')")
    page.settle()
    assert "Interrupted" not in page.texts("#details dt")


def test_a_decks_symbol_is_a_slider(page, tmp_path):
    (tmp_path / "dipole.nec").write_text(DECK)
    with Explorer(tmp_path / "dipole.nec") as explorer:
        page.show(explorer)
        assert page.texts("#symbols .row > label:first-child") == ["half"]
        x, y = page.middle_of("#symbol-half")
        page.drag((x, y), (x + 30, y), (x + 60, y))
        page.settle()
        half = page.spec["array"]["symbols"]["half"]
        assert 0.25 < half < 0.3
        (tmp_path / "longer.nec").write_text(DECK.replace("0.24", str(half)))
        vswr = bs.analyze(tmp_path / "longer.nec").figures.active_vswr
        assert f"Active VSWR{vswr:.2f}" in page.texts("#details tr")
        for name in ("sky", "surface", "layout", "wires", "band"):
            page.click(f"#tab-{name}")
            page.wait_until(f"document.getElementById('view').dataset.shows == '{name}'")
    assert (tmp_path / "dipole.nec").read_text() == DECK


def test_examples_are_offered_and_names_stay_text_in_a_narrow_window(page):
    page.resize(380, 800)
    with Explorer() as explorer:
        page.open(explorer.address)
        page.wait_until("document.getElementById('opening').open")
        page.act("#examples [data-name='monopulse32']")
        name = "<img src=x onerror=alert(1)><a href='//x'>b</a>"
        text = re.sub(
            r'title = .*|name = "sum"', lambda m: f'{m[0].split()[0]} = "{name}"', page.text
        )
        page.type_into("#toml", text)
        page.wait_until("document.getElementById('title').textContent.includes('<img')")
        page.click("#tab-beams")
        page.wait_until("document.getElementById('view').dataset.shows == 'beams'")
        assert name in page.texts("#view .legendtext")
        assert page.texts("#title") == [name]
        assert page.value("document.querySelectorAll('img, a').length") == 0
        assert page.value("document.documentElement.scrollWidth <= innerWidth")


def test_handles_land_where_they_are_moved_in_cosines_and_past_a_whole_turn(page, line):
    def step(text, name, *keys):
        page.value("document.body.dataset.state = 'typing'")
        page.type_into("#toml", '[array]\nlayout = "linear"\ncount = 8\n[beam]\n' + text)
        page.settle()
        page.value(f"document.querySelector(`.handle[data-name='{name}']`).focus()")
        for key in keys:
            page.press(key)
            page.settle()
        return page.spec

    sine = math.sin(math.radians(45))
    edge_deg = math.degrees(math.asin(sine + 0.2)) + 1
    spec = step("theta = 45\nwidth_uv = 0.4\n", "Upper edge of the main lobe", "ArrowRight")
    wanted = 2 * (math.sin(math.radians(edge_deg)) - sine)
    assert spec["beam"]["width_uv"] == pytest.approx(wanted, abs=2e-4)

    ring = 'theta = 90\nregion = "azimuth"\nphi = '
    spec = step(
        ring + "90\n[[mask]]\nphi = [340, 20]\nmax_db = 0\n", "Mask 1, upper corner 2", "ArrowRight"
    )
    assert spec["mask"][0]["phi"][1] % 360 == 21
    spec = step(ring + "90\n[[null]]\nphi = 360\ndepth_db = -9\n", "Null 1", "ArrowRight")
    assert spec["null"][0]["phi"] == 1
    assert step(ring + "360\n", "Beam", "ArrowRight")["beam"]["phi"] == 1


def test_edits_during_a_long_solve_reach_their_own_keys(page, line):
    nulls = "".join(f"[[null]]\ntheta = {theta}\ndepth_db = -40\n" for theta in (-30, -50, -70))
    beams = "[[beam]]\nname = 'b'\ntheta = 9\nwidth_deg = 24\n[[beam]]"
    solver = '[solver]\nmethod = "de"\nevaluations = 4000000000\n'
    page.type_into("#toml", LINE.replace("[beam]", beams) + nulls + solver)
    page.wait_until("!document.getElementById('working').hidden")
    page.wait_until("Boolean(document.querySelector(`[data-name='Null 3']`))")
    page.value(
        """for (const key of ["Delete", "Delete", "ArrowRight"])
        document.querySelector(".handle.null").onkeydown(new KeyboardEvent("keydown", { key }))"""
    )
    page.wait_until("document.getElementById('key-null-0-theta').value != '-30'")
    assert [null["theta"] for null in page.spec["null"]] == [-50, -70]
    page.wait_until("/: −?-?\\d/.test(document.getElementById('stage').textContent)")
    page.act("#stop")

    page.click("#again")
    page.wait_until("!document.getElementById('working').hidden")
    page.value("beam.value = 1; beam.onchange({ target: beam })")
    page.wait_until("/: −?-?\\d/.test(document.getElementById('stage').textContent)")
    page.act("#stop")
    page.wait_until("document.querySelector('.handle.beam').textContent == 'Beam: 0°'")

"""The explorer's server: its guards, and the changes that it makes to a spec."""

import http.client
import json
import socket
import subprocess
import sys
import time
import tomllib
from contextlib import closing

import pytest

import beamsmith as bs
from beamsmith.explorer import guards, views
from beamsmith.explorer.editing import Change, edited
from beamsmith.explorer.keys import key_of_error
from beamsmith.explorer.server import _listening
from beamsmith.explorer.solving import Solve, Solves
from beamsmith.explorer.workspace import Workspace
from beamsmith.report.planes import Plane
from explorer_server import Explorer

SECRET = "x,y\n0,0\n0.123456,0\n"
TABLE = "x,y\n0,0\n0.5,0\n1,0\n"
LINE = '[array]\nlayout = "linear"\ncount = 8\n'


def layout(path):
    return f'[array]\nlayout = "file"\nunit = "wavelength"\npath = {json.dumps(str(path))}\n'


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    home = tmp_path_factory.mktemp("home")
    (home / "work" / "sub").mkdir(parents=True)
    (home / "workshop").mkdir()
    for name in ("secret.csv", "workshop/secret.csv", "work/.secret.csv"):
        (home / name).write_text(SECRET)
    for name in ("named.csv", "work/sub/inside.csv"):
        (home / name).write_text(TABLE)
    (home / "work" / "link.csv").symlink_to(home / "secret.csv")
    (home / "work" / "spec.toml").write_text(layout("../named.csv"))
    return home


@pytest.fixture(scope="module")
def explorer(home):
    with Explorer(home / "work" / "spec.toml", folder=home) as running:
        yield running
    assert (running.errors, running.process.returncode) == ("", 0)


ROUTES = ["", "start", "main.js", "plotly.min.js", "solve", "stop", "view", "pin", "download"]


@pytest.mark.parametrize("path", [*ROUTES, "upload?name=a.csv", "save"])
def test_every_request_needs_the_token_and_its_own_host_and_origin(explorer, path):
    body = None if path in ROUTES[:4] else {"text": "", "design": 1}
    wrong_tokens = ["/", explorer.root[:-2] + "/", explorer.root[:-1] + "x/", "/%C3%A9/"]
    for root in wrong_tokens:
        assert explorer.request(root + path, body)[0] == 403
    own = f"127.0.0.1:{explorer.port}"
    for headers in (
        {"Host": f"example.invalid:{explorer.port}"},
        {"Host": f"{own}0"},
        {"Origin": "http://example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ):
        assert explorer.request(path, body, headers)[0] == 403
    if path != "save":
        assert explorer.request(path, body, {"Origin": f"http://{own}"})[0] in (200, 400)


def test_it_listens_on_the_loopback_address_alone_and_says_when_a_port_is_taken():
    with _listening(0) as listener:
        host, port = listener.getsockname()
        assert (listener.family, host) == (socket.AF_INET, "127.0.0.1")
        with pytest.raises(bs.InputError, match=f"port {port}: address already in use"):
            _listening(port)


def test_requests_have_a_size_limit(explorer):
    def status(path, body, **headers):
        with closing(http.client.HTTPConnection("127.0.0.1", explorer.port)) as connection:
            connection.request("POST", explorer.root + path, body, headers)
            return connection.getresponse().status

    for path, most in (("save", guards.MOST_REQUEST_BYTES), ("upload", guards.MOST_UPLOAD_BYTES)):
        assert status(path, b"", **{"Content-Length": str(most + 1)}) == 413
    assert status("solve", iter([b" " * guards.MOST_REQUEST_BYTES, b" "])) == 413


@pytest.mark.parametrize("path", ["../named.csv", "sub/inside.csv", "sub/../sub/inside.csv"])
def test_it_reads_what_the_file_names_and_what_is_in_its_folder(explorer, path):
    number = explorer.solve(layout(path))["design"]["number"]
    assert explorer.ask("view", {"design": number, "name": "layout"})["amplitude"] == [1, 1, 1]


def test_a_typed_path_cannot_leave_the_folder(explorer, home):
    paths = ["../secret.csv", home / "secret.csv", "link.csv", "../workshop/secret.csv"]
    paths += ["sub/../../secret.csv", "../absent.csv", ".secret.csv"]
    line = '[array]\nlayout = "linear"\ncount = 2\n'
    texts = [layout(path) for path in paths] + [
        line + '[weights]\npath = "../secret.csv"',
        line + '[[mask]]\npath = "../secret.csv"',
        line + '[element]\nkind = "file"\npaths = "../*.csv"',
        line + '[element]\nkind = "nec"\npath = "../secret.csv"',
        line + '[element]\nkind = "file"\npath = "link.csv"\ntouchstone = "../secret.csv"',
    ]
    for text in texts:
        assert "upload the file instead" in explorer.solve(text)["error"]["message"]


def test_a_file_that_an_upload_names_cannot_leave_it_either(home):
    with closing(Workspace(str(home / "work" / "spec.toml"))) as space:
        space.upload("index.txt", b"Source Name\tFile Name\tX\tY\tZ\nA\t../secret\t0\t0\t0\n")
        line = {"array": {"layout": "linear", "count": 1}}
        spec = space.spec_of(line | {"element": {"kind": "file", "path": "index.txt"}})
        with space.confined(), pytest.raises(bs.InputError, match="leads outside"):
            bs.analyze(spec)


def test_the_pages_own_files_are_all_that_it_serves(explorer):
    for path in ("../routes.py", "%2e%2e/routes.py", "..%2Froutes.py", "spec.toml"):
        assert explorer.request(path)[0] == 404


def test_uploads_go_by_a_plain_name_and_never_into_the_folder(explorer, home):
    before = sorted(home.rglob("*"))
    for name in ("../a.csv", "..", "%2Ftmp%2Fa.csv", "a%5Cb", ".a", ""):
        assert explorer.request(f"upload?name={name}", TABLE.encode())[0] == 400
    assert "no such file" in explorer.solve(layout("mine.csv"))["error"]["message"]
    for table, count in ((TABLE, 3), (SECRET, 2)):
        assert explorer.ask("upload?name=mine.csv", table.encode()) == {"text": None}
        number = explorer.solve(layout("mine.csv"))["design"]["number"]
        assert len(explorer.ask("view", {"design": number, "name": "layout"})["amplitude"]) == count
    assert sorted(home.rglob("*")) == before


def test_saving_keeps_what_another_program_wrote_and_the_line_ends(tmp_path):
    (path := tmp_path / "spec.toml").write_bytes(b"# one\r\n")
    with closing(Workspace(str(path))) as space:
        assert space.save("# two\n") == []
        path.write_bytes(b"# theirs\n")
        (warning,) = space.save("# three\n")
    assert "changed by another program" in warning
    assert path.read_bytes() == b"# three\r\n"
    assert (tmp_path / "spec.kept-1.toml").read_bytes() == b"# theirs\n"


def test_a_stored_design_opens_as_it_is_and_is_never_written(tmp_path):
    stored = bs.design("example:sparse17", evaluations=300, output=tmp_path, report=False)
    before = (tmp_path / "design.json").read_bytes()
    with Explorer(tmp_path) as explorer:
        start = explorer.ask("start")
        number = explorer.solve(start["text"])["design"]["number"]
        positions = explorer.ask("view", {"design": number, "name": "layout"})["positions"]
        assert positions == stored.positions.T.tolist()
        assert explorer.request("save", {"text": "x"})[0] == 400
    assert (tmp_path / "design.json").read_bytes() == before


def test_a_newer_spec_ends_the_older_solve():
    endless = bs.example("linear16") + '[solver]\nmethod = "de"\nevaluations = 4000000000\n'
    with closing(Workspace(None)) as space:
        solves = Solves(space)
        older, newer = (
            solves.start(t, tomllib.loads(t)) for t in (endless, bs.example("linear16"))
        )
        for _ in range(6000):
            time.sleep(0.01 * (not (older.is_done and newer.is_done)))
    assert (older.design, older.is_done, newer.design.met) == (None, True, True)


def test_without_its_packages_it_says_how_to_install_them():
    code = "import sys; sys.modules['uvicorn'] = None; from beamsmith.cli.main import main; main()"
    ran = subprocess.run([sys.executable, "-c", code, "explore"], capture_output=True, text=True)
    assert ran.returncode == 2
    assert 'pip install "beamsmith[explore]"' in ran.stderr


BASE = '[array]\nlayout = "linear"\ncount = 4  # four\n\n[[null]]\ntheta = 5\ndepth_db = -9\n'


@pytest.mark.parametrize(
    ("change", "key", "value"),
    [
        ({"path": ["title"], "value": 'a "b"\n[c]'}, "title", 'a "b"\n[c]'),
        ({"path": ["frequency"], "typed": "10 GHz"}, "frequency", "10 GHz"),
        ({"path": ["vary", "amplitude"], "typed": "0, 1"}, "vary", {"amplitude": [0, 1]}),
        (
            {"path": ["limits", "gain_dbi", "min"], "typed": "−3"},
            "limits",
            {"gain_dbi": {"min": -3}},
        ),
        ({"path": ["null", 0]}, "null", None),
        ({"path": ["null", 0, "theta"], "typed": ""}, "null", [{"depth_db": -9}]),
        ({"path": ["mask", 0], "value": {"theta": [1, 2]}}, "mask", [{"theta": [1, 2]}]),
        ({"path": ["beam"], "value": [{"theta": 1}, {}]}, "beam", [{"theta": 1}, {}]),
    ],
)
def test_a_change_touches_its_own_key_alone(change, key, value):
    text = edited(BASE, [Change(**change)])
    wanted = {name: each for name, each in (tomllib.loads(BASE) | {key: value}).items() if each}
    assert tomllib.loads(text) == wanted
    assert "count = 4  # four" in text


@pytest.mark.parametrize(
    ("tables", "key"),
    [
        ({"array": {"layout": "linear"}}, ["array", "count"]),
        ({"null": [{"theta": 1, "depth_db": -9}, {"theta": 999}]}, ["null", 1, "theta"]),
        ({"frequency": "3 parsecs"}, ["frequency"]),
        ({"limits": {"gain_dbi": {"min": 3, "max": 2}}}, ["limits", "gain_dbi", "min"]),
    ],
)
def test_an_error_names_its_key(tables, key):
    with pytest.raises(bs.InputError) as caught:
        bs.analyze({"array": {"layout": "linear", "count": 2}} | tables)
    assert key_of_error(str(caught.value))[: len(key)] == key


@pytest.mark.parametrize(
    "tables",
    [
        "[[null]]\ntheta = 3\ndepth_db = -40\n",
        "[[mask]]\ntheta = [8, 40, 90]\nmax_db = [-40, -45, -50]\n",
        "[limits]\ndirectivity_dbi = { min = 12 }\n",
    ],
)
def test_advice_that_is_taken_meets_the_limits(explorer, tables):
    text = '[array]\nlayout = "linear"\ncount = 8\n[beam]\n[vary]\namplitude = [0, 1]\n' + tables
    advice = explorer.solve(text)["design"]["advice"]
    assert advice
    for each in advice:
        assert explorer.solve(text, *each["changes"])["design"]["headline"]["tone"] == "good"


@pytest.mark.parametrize("name", ["dual6x6", "monopulse32", "scan24", "column12", "failed32"])
def test_every_view_of_every_beam_and_plane(explorer, name):
    design = explorer.solve(bs.example(name).partition("[vary]")[0])["design"]
    for view in design["views"]:
        for shown in ({"beam": -1}, {"plane": 1}):
            status, _ = explorer.request(
                "view", {"design": design["number"], "name": view, **shown}
            )
            assert status == 200


@pytest.mark.parametrize(
    "text", ["null = [{ theta = 5 }]\n", "[[null]]\ntheta = 5", "[[null]]\ntheta = 5 # last"]
)
def test_nulls_are_added_to_a_list_however_it_is_written(text):
    changes = [Change(path=["null", -1], value={"theta": theta}) for theta in (6, 7)]
    assert tomllib.loads(edited(text, changes)) == {"null": [{"theta": t} for t in (5, 6, 7)]}


def test_a_solve_that_is_replaced_during_its_proof_leaves_no_design_without_a_bound(monkeypatch):
    watch = Solve._watch

    def replaced_during_the_proof(solve, progress):
        solve.is_superseded = progress.stage == "proving a bound"
        return watch(solve, progress)

    monkeypatch.setattr(Solve, "_watch", replaced_during_the_proof)
    text = LINE + '[beam]\nwidth_deg = 40\n[goal]\nminimize = "sidelobe_db"\n[vary]\nactive = 6\n'
    with closing(Workspace(None)) as space:
        (solve := Solve(1, text)).run(space, tomllib.loads(text))
    assert (solve.design, solve.error) == (None, "a newer spec has replaced this one")


def cut_of(text, plane=0):
    return views.view(bs.analyze(tomllib.loads(text)), "cut", 0, plane)


@pytest.mark.parametrize(
    ("tables", "ends"),
    [
        (
            'theta = 90\nregion = "azimuth"\n[[mask]]\nphi = [300, 315, 330]',
            [(-60, -10), (-30, -20)],
        ),
        ("[[mask]]\ntheta = [-80, -65, -50]\nphi = [180, 180]", [(50, -20), (80, -10)]),
    ],
)
def test_a_sloping_mask_is_drawn_with_its_slope_wherever_it_is_written(tables, ends):
    (line,) = cut_of(f"{LINE}[beam]\n{tables}\nmax_db = [-10, -15, -20]\n")["limits"]
    drawn = [(line["angles"][k], line["levels"][k]) for k in (0, -1)]
    assert drawn == [pytest.approx(end) for end in ends]


@pytest.mark.parametrize("layout", ['"linear"\ncount = 8', '"planar"\ncount = [4, 4]'])
@pytest.mark.parametrize(("kind", "phi"), [("null", -55), ("mask", [-77, -45])])
def test_a_cut_stays_when_a_zone_is_added_to_it(layout, kind, phi):
    text = f"[array]\nlayout = {layout}\n[beam]\ntheta = 40\n"
    before = cut_of(text, 1)
    text = edited(text, [Change(path=[kind, -1], value=before["new"][kind] | {"phi": phi})])
    after = cut_of(text, 1)
    assert after["plane"] == before["plane"] == Plane("phi", 40, -180, 180)
    assert [handle.angle_deg for handle in after["handles"]] == ([phi] if kind == "null" else phi)
    if (kind, "planar" in layout) == ("mask", True):
        assert tomllib.loads(text)["mask"][0]["theta"] == [40, 40]


def test_an_edge_of_an_older_design_does_not_move_the_beam_back():
    edge = next(handle for handle in cut_of(LINE)["handles"] if handle.kind == "edge")
    assert tomllib.loads(edited(LINE + "[beam]\ntheta = 20\n", edge.also))["beam"] == {"theta": 20}


def test_a_design_is_solved_again_once_its_file_has_changed(explorer, home):
    def solved():
        number = explorer.solve(layout("changing.csv"))["design"]["number"]
        return number, len(explorer.ask("view", {"design": number, "name": "layout"})["amplitude"])

    (home / "work" / "changing.csv").write_text(TABLE)
    assert solved() == solved()
    (home / "work" / "changing.csv").write_text(TABLE + "1.5,0\n")
    assert solved()[1] == 4


def test_a_beam_outlasts_its_last_key():
    text = edited("[[beam]]\ntheta = 1\n[[beam]]\ntheta = 2\n", [Change(path=["beam", 0, "theta"])])
    assert tomllib.loads(text) == {"beam": [{}, {"theta": 2}]}


@pytest.mark.parametrize("path", [["null", 0], ["null", 1], ["array", 3], ["null", "theta"]])
def test_a_change_that_does_not_fit_is_refused(path):
    with pytest.raises(bs.InputError, match="does not fit"):
        edited(BASE, [Change(path=path, value=3)])

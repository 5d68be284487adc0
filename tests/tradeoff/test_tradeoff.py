import csv
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from matplotlib.figure import Figure
from typer.testing import CliRunner

import beamsmith as bs
from beamsmith.cli.main import app
from support import ROOT

WIDTH = {"figure": "fnbw_deg", "sense": "minimize"}
LOBES = {"figure": "sidelobe_db", "sense": "minimize"}
GAIN = {"figure": "directivity_dbi", "sense": "maximize"}
BACK = {"figure": "front_to_back_db", "target": 2}
TAPER = {
    "array": {"layout": "linear", "count": 8},
    "beam": {"theta": 0},
    "vary": {"amplitude": [0, 1], "symmetric": True},
    "limits": {"sidelobe_db": {"min": -45, "max": -12}},
    "objective": [WIDTH, LOBES],
}
QUICK = {"solver": {"population": 16, "evaluations": 1500}}


def dolph_db(fnbw_deg):
    """The lowest side lobes that 8 elements can have at that width."""
    edge = np.cos(np.pi / 14) / np.cos(np.pi / 2 * np.sin(np.radians(fnbw_deg / 2)))
    return -20 * np.log10(np.cosh(7 * np.arccosh(edge)))


def true_figures(design):
    weights = {"amplitude": np.abs(design.weights)}
    return bs.analyze({"array": TAPER["array"], "weights": weights}).figures


@pytest.fixture(scope="module")
def front():
    return bs.tradeoff(TAPER | {"solver": {"population": 40}}, evaluations=60_000)


def test_nsga2_finds_the_curve_of_dolph_and_chebyshev(front):
    width, lobes = front.figures.values()
    behind = lobes - dolph_db(width)
    assert len(front) > 30
    assert behind.min() > -0.01
    on_the_limit = lobes < -44.5  # along which polishing is slow
    assert behind[~on_the_limit].max() < 0.1
    assert behind[on_the_limit].max() < 2
    assert (lobes[0], lobes[-1]) == pytest.approx((-12, -45), abs=0.5)
    assert (np.diff(width) > 0).all()
    assert (np.diff(lobes) < 0).all()
    assert front.met.all()


def test_the_choice_has_the_highest_sum_of_memberships(front):
    sums = sum((x.max() - x) / np.ptp(x) for x in front.figures.values())
    assert front.point == np.argmax(sums) + 1
    assert front.scores == pytest.approx(sums / sums.sum())


def test_every_point_is_a_design_with_those_true_figures(front):
    for point in (1, front.point, len(front)):
        figures = true_figures(front.design(point))
        listed = [values[point - 1] for values in front.figures.values()]
        assert listed == pytest.approx([figures.fnbw_deg, figures.sidelobe_db], abs=1e-6)
        assert np.abs(front.design(point).weights).max() == pytest.approx(1)
    with pytest.raises(bs.InputError, match=f"from 1 to {len(front)}"):
        front.design(0)


def test_the_files_and_another_point_from_them(front, tmp_path):
    front.save(tmp_path)
    rows = list(csv.DictReader((tmp_path / "front.csv").read_text().splitlines()))
    assert [int(row["point"]) for row in rows if row["chosen"] == "true"] == [front.point]
    assert bs.load(tmp_path).weights == pytest.approx(front.best.weights)
    assert (tmp_path / "front.png").read_bytes().startswith(b"\x89PNG")
    assert f"compromise: point {front.point}" in (tmp_path / "report.html").read_text("utf-8")
    aims = {"fnbw_deg": "min", "sidelobe_db": "min"}
    assert bs.compromise(tmp_path / "front.csv", aims).row == front.point

    command = ["tradeoff", str(tmp_path), "--point", "2", "-o", str(tmp_path / "2"), "--no-report"]
    done = CliRunner().invoke(app, command)
    assert (
        f"Point 2 of {len(front)}, as asked; the compromise is point {front.point}" in done.stdout
    )
    assert bs.load(tmp_path / "2").weights == pytest.approx(front.design(2).weights)


def test_the_plot_marks_the_choice(front):
    ax = front.plot(Figure().add_subplot(), x="sidelobe_db")
    (star,) = (line for line in ax.lines if line.get_marker() == "*")
    figures = front.best.figures
    assert star.get_xydata()[0] == pytest.approx([figures.sidelobe_db, figures.fnbw_deg])
    assert (ax.get_xlabel(), ax.get_ylabel()) == (
        "Side-lobe level (dB)",
        "First-null beamwidth (°)",
    )


def test_on_a_concave_front_the_most_even_point_is_marked_and_offered(tmp_path):
    objectives = [{"figure": "hpbw_deg", "sense": "minimize"}, LOBES]
    spec = TAPER | QUICK | {"beam": {"width_deg": 40}, "limits": {}, "objective": objectives}
    found = bs.tradeoff(spec, output=tmp_path)
    figures = np.column_stack([*found.figures.values()])
    lowest = ((figures.max(axis=0) - figures) / np.ptp(figures, axis=0)).min(axis=1)
    even = int(lowest.argmax()) + 1
    assert lowest[found.point - 1] < 0.2 < 0.35 < lowest[even - 1]

    def marks(front):
        lines = front.plot(Figure().add_subplot()).lines
        return {x.get_label(): x.get_xydata()[0] for x in lines if ": point" in x.get_label()}

    assert marks(found)[f"most even: point {even}"] == pytest.approx(figures[even - 1])
    assert f"front.json --point {even} -o" in (tmp_path / "report.html").read_text("utf-8")

    taken = bs.tradeoff(tmp_path, point=even, output=tmp_path)
    assert list(marks(taken)) == [f"compromise: point {found.point}", f"chosen: point {even}"]
    assert f"front.json --point {found.point} -o" in (tmp_path / "report.html").read_text("utf-8")


def test_each_weighting_finds_the_best_of_its_sum():
    weightings = [[1, 0.2], [1, 2]]
    found = bs.tradeoff(TAPER, method="de", weightings=weightings, evaluations=4000)
    widths = np.linspace(26, 70, 5000)
    widths = widths[(dolph_db(widths) > -45) & (dolph_db(widths) < -12)]
    reached = (found.weightings * np.column_stack([*found.figures.values()])).sum(axis=1)
    best = [(a * widths + b * dolph_db(widths)).min() for a, b in weightings]
    assert reached == pytest.approx(best, abs=0.03)
    repeated = bs.tradeoff(found.to_dict()["spec"], threads=1)
    assert repeated.to_dict() == found.to_dict()


@pytest.mark.parametrize(
    ("method", "weightings", "settings"),
    [("nsga2", None, {"crossover": 0.1}), ("cmaes", [[1, 1], [1, 2]], {"sigma": 0.01})],
)
def test_auto_reads_the_table_of_the_search_that_it_runs(method, weightings, settings):
    def widths(**solver):
        found = bs.tradeoff(TAPER | {"solver": solver}, weightings=weightings, evaluations=100)
        return found.figures["fnbw_deg"].tolist()

    tabled = widths(**{method: settings | {"population": 8}})
    assert tabled == widths(method=method, population=8, **settings) != widths(population=8)


def test_a_polished_front_does_not_claim_to_be_that_of_nsga2_alone(front):
    assert front.best.method == "auto"


def test_the_default_weightings_do_not_depend_on_units():
    spec = TAPER | {"objective": [LOBES, {"figure": "taper_efficiency", "sense": "maximize"}]}
    found = bs.tradeoff(spec, method="cmaes", evaluations=600)
    assert len(found) == 21
    # With the weights as they are, decibels would outweigh the efficiency in nearly every run.
    lobes = found.figures["sidelobe_db"]
    assert min((lobes < -35).sum(), (lobes > -22).sum()) >= 5


def test_the_published_form_ranks_every_run_with_its_weights(tmp_path):
    spec = TAPER | {"objective": [{"figure": "fnbw_deg", "target": 20}, LOBES]}
    (tmp_path / "w.csv").write_text("weight_sidelobe,weight_fnbw\n.2,.8\n.5,.5\n.3,.7\n.9,.1\n")
    options = {"method": "gsa", "evaluations": 300, "form": "published", "report": False}
    found = bs.tradeoff(spec, weightings=tmp_path / "w.csv", output=tmp_path, **options)
    width, lobes = found.figures.values()
    distances = [0.8, 0.5, 0.7, 0.1] * (width - 20), [0.2, 0.5, 0.3, 0.9] * (lobes - lobes.min())
    sums = sum((x.max() - x) / np.ptp(x) for x in distances)
    assert found.scores == pytest.approx(sums / sums.sum())
    assert bs.tradeoff(tmp_path / "front.json").scores == pytest.approx(found.scores)


def test_an_objective_that_cannot_move_is_named_and_changes_nothing():
    with pytest.warns(bs.BeamsmithWarning, match="`front_to_back_db` cannot move: it is 0.00"):
        found = bs.tradeoff(TAPER | QUICK | {"objective": [WIDTH, BACK, LOBES]})
    assert found.cannot_move == ("front_to_back_db",)
    assert "cannot move" in repr(found)
    assert found.best.weights == pytest.approx(bs.tradeoff(TAPER | QUICK).best.weights)


def test_one_objective_that_moves_leaves_one_design():
    spec = TAPER | {"limits": {}, "objective": [GAIN, BACK]}
    with pytest.warns(bs.BeamsmithWarning, match="cannot move"):
        found = bs.tradeoff(spec, evaluations=1000)
    assert len(found) == 1
    assert found.best.figures.directivity_dbi == pytest.approx(10 * np.log10(8), abs=1e-3)


def test_limits_that_cannot_be_met_give_the_nearest_design_and_status_1(tmp_path):
    (tmp_path / "spec.toml").write_text(
        '[array]\nlayout = "linear"\ncount = 8\n[vary]\namplitude = [0, 1]\n'
        "[limits]\ndirectivity_dbi = { min = 10 }\n"
        '[[objective]]\nfigure = "hpbw_deg"\nsense = "minimize"\n'
        '[[objective]]\nfigure = "sidelobe_db"\ntarget = -30\n'
    )
    command = ["tradeoff", str(tmp_path / "spec.toml"), "--evaluations", "500", "--json"]
    done = CliRunner().invoke(app, command)
    document = json.loads(done.stdout)
    assert (done.exit_code, document["met"]) == (1, False)
    assert document["figures"]["directivity_dbi"] == pytest.approx(10 * np.log10(8), abs=1e-3)


def test_a_band_lists_the_worst_frequency():
    found = bs.tradeoff(TAPER | QUICK | {"frequency": "1 GHz", "band": ["0.9 GHz"]})
    lowest = found.to_dict()["band"][1]["figures"]["fnbw_deg"]
    assert found.figures["fnbw_deg"][found.point - 1] == lowest > found.best.figures.fnbw_deg


@pytest.mark.parametrize("method", [None, "bbo"])
def test_results_do_not_depend_on_who_runs_them(method):
    options = {"method": method, "weightings": method and [[1, 1], [2, 1], [3, 1]]}
    with ThreadPoolExecutor(3) as pool:
        pooled = bs.tradeoff(TAPER | QUICK, executor=pool, **options)
    assert pooled.to_dict() == bs.tradeoff(TAPER | QUICK, threads=1, **options).to_dict()


def test_the_last_digits_of_a_front_of_wires_do_not_depend_on_the_threads():
    wires = {"element": {"kind": "wire", "length": 0.47, "radius": 0.001, "axis": "y"}}
    one, two = (bs.tradeoff(TAPER | QUICK | wires, threads=n).to_dict() for n in (1, 2))
    assert one == two


def test_the_reference_backend_reports_true_figures_too():
    found = bs.tradeoff(TAPER | {"solver": {"population": 6}}, evaluations=30, backend="reference")
    true = true_figures(found.best).sidelobe_db
    assert found.figures["sidelobe_db"][found.point - 1] == pytest.approx(true, abs=1e-6)


@pytest.mark.parametrize("method", ["bbo", "gsa"])
def test_sixteen_wires_come_out_ahead_of_the_study(method):
    """The two weightings that won there, with 19.04 and 19.08 dBi, at −12.8 and −12.9 dB."""
    table = np.loadtxt(ROOT / "bench/published/compromise-bbo.csv", delimiter=",", skiprows=1)
    options = {"method": method, "weightings": table[[2, 15], 1:5]}
    with pytest.warns(bs.BeamsmithWarning):
        found = bs.tradeoff("example:wires16-tradeoff", **options)
    assert found.cannot_move == ("front_to_back_db",)
    assert found.best.figures.directivity_dbi > 19.08
    assert found.best.figures.sidelobe_db < -13.4


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ({"objective": [WIDTH]}, {}, "two .* or more; for one, use `design`"),
        ({"vary": {}}, {}, "nothing to trade"),
        ({"objective": [BACK, {"figure": "aperture", "target": 1}]}, {}, "no objective can move"),
        ({"objective": [WIDTH | {"weights": [1, 2]}, LOBES]}, {}, "they have 2, 0"),
        ({"solver": {"crosover": 1}}, {}, "did you mean `crossover`"),
        ({}, {"method": "convex"}, "unknown method of `tradeoff`"),
        ({}, {"form": "published"}, "--method bbo"),
        ({}, {"form": "best"}, "unknown form"),
        ({}, {"point": 0}, "`point` must be"),
        ({}, {"weightings": [[1, 2, 3]]}, r"shape \(runs, 2\)"),
        ({}, {"weightings": np.zeros((0, 2))}, "`weightings`"),
        ({}, {"weightings": [[1, -1]]}, "`weightings`: .* value 1"),
        ({}, {"weightings": [[1, 1], [0, 0]]}, "run 2 are all 0"),
        ({}, {"weightings": [[1, 1]], "method": "nsga2"}, "takes no weightings"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, tables, options, message):
    with pytest.raises(bs.InputError, match=message):
        bs.tradeoff(TAPER | tables, output=tmp_path / "out", **options)
    assert not (tmp_path / "out").exists()


def test_a_front_file_is_checked(front, tmp_path):
    front.save(tmp_path, report=False)
    with pytest.raises(bs.InputError, match="is one design, not a front"):
        bs.tradeoff(tmp_path / "design.json")
    with pytest.raises(bs.InputError, match="finished front; for `seed`"):
        bs.tradeoff(tmp_path, seed=2)
    document = front.to_dict()
    document["front"]["points"][1]["elements"]["amplitude"].pop()
    (tmp_path / "front.json").write_text(json.dumps(document))
    with pytest.raises(bs.InputError, match=r"point 2: elements\.amplitude"):
        bs.tradeoff(tmp_path)

import json
import tomllib

import numpy as np
import pytest

import beamsmith as bs
import brute_force
from support import SHARED, needs_shared


def example(name, **tables):
    return tomllib.loads(bs.example(name)) | tables


def test_cmaes_finds_dolphs_taper():
    best = bs.design("example:linear16", method="cmaes")
    assert best.met
    assert best.figures.fnbw_deg <= 24.47
    assert best.figures.sidelobe_db == pytest.approx(
        brute_force.chebyshev_level_db(16, 24.47), abs=0.01
    )
    assert np.abs(best.weights).max() == 1


def test_cmaes_beats_the_published_rings():
    best = bs.design("example:rings-4-6-8", method="cmaes")
    assert best.met
    assert best.figures.sidelobe_db <= -33.44


@needs_shared
def test_a_real_station_when_uniform():
    uniform = bs.analyze(SHARED / "problems" / "station256.toml")
    assert uniform.figures.sidelobe_db == pytest.approx(-17.7, abs=0.05)


def test_the_reference_runs_the_same_job():
    core, twin = (
        bs.design("example:linear10-one-null", method="jaya", evaluations=300, backend=backend)
        for backend in ("core", "reference")
    )
    assert twin.weights == pytest.approx(core.weights, abs=1e-6)


def test_a_seed_repeats_on_any_number_of_threads():
    first, again, other = (
        bs.design("example:circle8", method="jaya", evaluations=2000, seed=seed, threads=threads)
        for seed, threads in ((5, 1), (5, 3), (6, 1))
    )
    assert first.to_dict()["elements"] == again.to_dict()["elements"] != other.to_dict()["elements"]
    assert (first.evaluations, first.seed, first.method) == (2000, 5, "jaya")


def test_a_saved_design_keeps_its_figures_on_a_far_finer_grid(tmp_path):
    bs.design("example:linear10-two-nulls", method="cmaes", output=tmp_path, report=False)
    stored, loaded = (
        json.loads((tmp_path / "design.json").read_text()),
        bs.load(tmp_path / "design.json"),
    )
    angles = np.linspace(-90, 90, 180_001)
    powers = brute_force.power(loaded.positions, loaded.weights, brute_force.unit(angles, 0))
    expected = brute_force.cut_figures(angles, powers, 90_000)
    for name in ("sidelobe_db", "fnbw_deg", "hpbw_deg"):
        assert stored["figures"][name] == pytest.approx(expected[name], abs=0.003)
        assert getattr(loaded.figures, name) == pytest.approx(stored["figures"][name], abs=1e-9)
    assert brute_force.db(powers[[113_600, 143_200]] / powers[90_000]).max() < -59.999
    assert [row["met"] for row in stored["requirements"]] == [True] * 3
    assert bs.design(stored["spec"]).weights == pytest.approx(loaded.weights)


def test_a_layout_survives_saving_without_its_table(tmp_path):
    (tmp_path / "site.txt").write_text("0 0\n1 0\n0 2\n")
    array = {"layout": "file", "path": tmp_path / "site.txt", "unit": "wavelength"}
    weights = {"amplitude": [1, -0.5, 0.25], "phase_deg": [10, 20, -30]}
    bs.analyze({"array": array, "weights": weights}).save(tmp_path / "out", report=False)
    assert (
        json.loads((tmp_path / "out/design.json").read_text())["spec"]["array"]["path"]
        == "../site.txt"
    )
    (tmp_path / "site.txt").unlink()
    loaded = bs.load(tmp_path / "out")
    assert loaded.positions.tolist() == [[0, 0, 0], [1, 0, 0], [0, 2, 0]]
    assert loaded.weights == pytest.approx([1, -0.5, 0.25] * np.exp(1j * np.radians([10, 20, -30])))


def test_a_turned_ring_has_the_same_optimum():
    def best(phi):
        spec = example("circle8", array={"layout": "circular", "count": 16}, limits={})
        spec["beam"] = {"theta": 90, "phi": phi, "region": "azimuth", "width_deg": 60}
        return bs.design(
            spec | {"vary": {"amplitude": [0, 1]}}, method="cmaes", evaluations=20_000
        ).value

    assert [best(180), best(-22.5)] == pytest.approx([best(0)] * 2, abs=0.01)


def test_equal_bounds_hold_exactly():
    vary = {"amplitude": [0, 1], "phase_deg": [0, 0]}
    best = bs.design(example("linear16", vary=vary), method="jaya", evaluations=300)
    assert best.to_dict()["elements"]["phase_deg"] == [0] * 16
    pinned = bs.design(example("linear16", vary={"amplitude": [0.5, 0.5]}))
    assert pinned.weights.tolist() == [0.5] * 16


def test_with_no_feasible_design_the_nearest_is_returned():
    spec = example("impossible8", array={"layout": "linear", "count": 4}, beam={"width_deg": 10})
    nearest = bs.design(spec | {"limits": {"sidelobe_db": {"max": -40}}}, method="cmaes")
    (row,) = nearest.to_dict()["requirements"]
    assert not nearest.met
    assert (row["name"], row["met"]) == ("sidelobe_db", False)
    # Dolph's level for a main lobe that must be down by 5° off the beam.
    dolph = -20 * np.log10(np.cosh(3 * np.arccosh(1 / np.cos(np.pi / 2 * np.sin(np.radians(5))))))
    assert row["reached"] == pytest.approx(dolph, abs=0.01)


def test_a_limit_outranks_any_gain_in_the_goal():
    goal = {"minimize": [{"figure": "sidelobe_db", "weight": 1e9}]}
    assert bs.design(example("linear16", goal=goal), method="cmaes").figures.fnbw_deg <= 24.47


def test_a_goal_may_be_a_sum_of_distances_from_targets():
    terms = [
        {"figure": "sidelobe_db", "target": -25},
        {"figure": "hpbw_deg", "target": 9, "weight": 2},
    ]
    best = bs.design(example("linear16", goal={"minimize": terms}, limits={}), method="cmaes")
    assert (best.figures.sidelobe_db, best.figures.hpbw_deg) == pytest.approx((-25, 9), abs=0.01)


def test_masks_hold_between_the_samples_and_over_the_band():
    masks = [{"theta": [-3, 3], "min_db": -2, "max_db": 0}, {"theta": [30, 50], "max_db": -45}]
    spec = example("linear16", mask=masks, limits={}, frequency="1 GHz", band=["0.9 GHz"])
    best = bs.design(spec | {"goal": {"maximize": "directivity_dbi"}}, method="cmaes")
    assert best.met
    for ratio in (1, 0.9):
        angles = np.concatenate([[0, 3], np.linspace(30, 50, 5001)])
        powers = brute_force.power(
            best.positions * ratio, best.weights, brute_force.unit(angles, 0)
        )
        assert brute_force.db(powers[1] / powers[0]) > -2.001
        assert brute_force.db(powers[2:].max() / powers[0]) < -44.999


def test_angles_broadcast():
    uniform = bs.analyze("example:patch4x4-at-15")
    assert uniform.pattern(np.zeros((3, 1)), np.zeros(5)).shape == (3, 5)
    assert uniform.pattern(15, 0) == pytest.approx(0)
    assert uniform.field([0, 120], 90).shape == (2, 2)


def test_functions_print_and_write_nothing(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    bs.design("example:linear16", method="jaya", evaluations=100)
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())


def test_an_earlier_page_beside_new_figures_is_kept_and_named(tmp_path):
    (tmp_path / "report.html").write_text("earlier")
    with pytest.warns(bs.BeamsmithWarning, match="report.html and its pictures still show"):
        bs.analyze("example:linear16", output=tmp_path, report=False)
    assert (tmp_path / "report.html").read_text() == "earlier"


def test_a_design_gives_its_margins():
    pair = {"frequency": "2 GHz", "array": {"layout": "linear", "count": 2, "spacing": 0.5}}
    measured = bs.analyze(pair | {"limits": {"directivity_dbi": {"min": 4}}})
    reached = pytest.approx(10 * np.log10(2))
    margin = pytest.approx(10 * np.log10(2) - 4)
    row = {"name": "directivity_dbi", "min": 4, "max": None, "met": False}
    assert measured.requirements == [row | {"reached": reached, "margin": margin}]
    assert measured.frequency_hz == 2e9


def test_a_finished_design_is_measured_at_further_frequencies():
    pair = {"frequency": "2 GHz", "array": {"layout": "linear", "count": 2}, "beam": {}}
    best = bs.design(pair | {"vary": {"amplitude": [0, 1]}, "goal": {"maximize": "gain_dbi"}})
    swept = bs.analyze(best, band="3 GHz,1 GHz")
    assert list(swept.band) == [1e9, 2e9, 3e9]
    # Two equal sources d wavelengths apart have a directivity of 2 / (1 + sinc 2d).
    expected = 10 * np.log10(2 / (1 + np.sinc([0.5, 1, 1.5])))
    found = [figures.directivity_dbi for figures in swept.band.values()]
    assert found == pytest.approx(expected, abs=0.01)
    assert best.bound is not None
    assert swept.bound is None
    assert "3 GHz" in repr(swept)


def test_a_new_design_warns_of_the_old_ones_tolerances(tmp_path):
    options = {"output": tmp_path, "report": False}
    bs.tolerance(bs.design("example:linear10-wide", **options), trials=2, **options)
    bs.analyze(tmp_path, **options)
    with pytest.warns(bs.BeamsmithWarning, match=r"tolerance\.json and its companions"):
        bs.design("example:linear10-narrow", **options)


def test_a_result_is_no_spec_and_a_missed_design_is_exported_with_a_warning(tmp_path):
    nearest = bs.design("example:impossible8", output=tmp_path, report=False)
    with pytest.raises(bs.InputError, match="needs a spec"):
        bs.design(tmp_path / "design.json")
    with pytest.warns(bs.BeamsmithWarning, match="does not meet its limits"):
        bs.export(nearest, tmp_path / "nearest.csv")

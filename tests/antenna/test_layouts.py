import numpy as np
import pytest

import beamsmith as bs


def xy(array, **tables):
    positions = bs.analyze({"array": array, "beam": {}} | tables).positions
    assert not positions[:, 2].any()
    return positions[:, 0] + 1j * positions[:, 1]


def amplitudes(count, **taper):
    spec = {"array": {"layout": "linear", "count": count}, "weights": {"taper": taper}}
    return bs.analyze(spec).weights.real


def test_a_line_rises_in_x_about_the_origin():
    assert xy({"layout": "linear", "count": 3, "spacing": [1, 3]}) == pytest.approx([-2, -1, 2])


@pytest.mark.parametrize("axis", range(3))
def test_a_line_lies_along_its_axis(axis, backend):
    spec = {
        "array": {"layout": "linear", "count": 3, "spacing": [1, 3], "axis": "xyz"[axis]},
        "beam": {"theta": 80, "phi": 50},
        "vary": {"spacing": [1, 3]},
        "goal": {"minimize": "aperture"},
    }
    expected = pytest.approx(np.outer([-2, -1, 2], np.eye(3)[axis]))
    assert bs.analyze(spec).positions == expected
    assert bs.cost(spec, backend=backend.name).design([0, 1]).positions == expected


def test_a_radius_stands_for_the_arcs():
    circle = {"layout": "circular", "count": 4, "radius": "60 cm"}
    assert xy(circle, frequency=299_792_458) == pytest.approx([0.6, 0.6j, -0.6, -0.6j])
    rings = {"layout": "rings", "count": [2, 4], "radius": [1, 2]}
    assert xy(rings) == pytest.approx([1, -1, 2, 2j, -2, -2j])


def test_a_length_with_a_unit_follows_the_frequency():
    array = {"layout": "linear", "count": 2, "spacing": "15 mm"}
    assert xy(array, frequency="10 GHz")[1] == pytest.approx(0.0075 * 1e10 / 299_792_458)


def test_x_changes_fastest_in_a_grid():
    array = {"layout": "planar", "count": [3, 2], "spacing": [0.5, 0.8]}
    assert xy(array) == pytest.approx([x + y for y in (-0.4j, 0.4j) for x in (-0.5, 0, 0.5)])


def test_a_triangular_lattice_shifts_alternate_rows_by_half_a_gap():
    array = {"layout": "planar", "count": [2, 2], "spacing": 1, "lattice": "triangular"}
    assert xy(array) == pytest.approx([-0.75 - 0.5j, 0.25 - 0.5j, -0.25 + 0.5j, 0.75 + 0.5j])


def test_arcs_add_up_to_the_circumference():
    array = {"layout": "circular", "count": 3, "spacing": [1, 1, 2]}
    assert xy(array) == pytest.approx(np.array([1, 1j, -1]) * 4 / (2 * np.pi))


def test_rings_follow_their_centre():
    array = {"layout": "rings", "count": [2, 4], "spacing": [np.pi, np.pi], "center": True}
    assert xy(array) == pytest.approx([0, 1, -1, 2, 2j, -2, -2j])


def test_a_table_keeps_its_order_signs_and_names(tmp_path):
    (tmp_path / "site.txt").write_text("# east north up\nB2 0 0 0\nA1 1 0 0\nC3 0 -2 0\n")
    (tmp_path / "spec.toml").write_text(
        '[array]\nlayout="file"\npath="site.txt"\nunit="wavelength"'
    )
    measured = bs.analyze(tmp_path / "spec.toml")
    assert measured.positions.tolist() == [[0, 0, 0], [1, 0, 0], [0, -2, 0]]
    assert measured.to_dict()["elements"]["name"] == ["B2", "A1", "C3"]


@pytest.mark.parametrize("level", [-10, 10])
def test_a_tapers_level_has_either_sign(level):
    half = [1, 0.60712, 0.68084]
    assert amplitudes(6, kind="chebyshev", sidelobe_db=level) == pytest.approx(
        half + half[::-1], abs=1e-5
    )


@pytest.mark.parametrize(("count", "level"), [(5, -20), (16, -60), (64, -100), (201, -35)])
def test_a_chebyshev_taper_has_its_level(count, level):
    taper = {"kind": "chebyshev", "sidelobe_db": level}
    figures = bs.analyze(
        {"array": {"layout": "linear", "count": count}, "weights": {"taper": taper}}
    ).figures
    assert (figures.sidelobe_db, figures.mean_sidelobe_db) == pytest.approx(
        (level, level), abs=1e-3
    )


def test_a_tapers_level_is_measured_and_not_assumed():
    taper = {"kind": "taylor", "sidelobe_db": -100, "nbar": 4}
    measured = bs.analyze({"array": {"layout": "linear", "count": 51}, "weights": {"taper": taper}})
    assert measured.figures.sidelobe_db == pytest.approx(-60.1, abs=0.05)


def test_tapers_in_closed_form():
    assert amplitudes(5, kind="binomial") == pytest.approx(np.array([1, 4, 6, 4, 1]) / 6)
    assert amplitudes(5, kind="hann") == pytest.approx([0, 0.5, 1, 0.5, 0])
    assert amplitudes(5, kind="hamming") == pytest.approx([0.08, 0.54, 1, 0.54, 0.08])
    assert amplitudes(3, kind="kaiser", beta=1) == pytest.approx([0.78985, 1, 0.78985], abs=1e-5)


def test_a_planar_taper_is_the_product_of_its_sides():
    spec = {
        "array": {"layout": "planar", "count": [3, 2]},
        "weights": {"taper": {"kind": "binomial"}},
    }
    assert bs.analyze(spec).weights == pytest.approx([0.5, 1, 0.5] * 2)

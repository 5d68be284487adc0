import numpy as np
import pytest

from beamsmith.antenna.directions import tangents, unit_vectors
from beamsmith.antenna.imported.model import EmbeddedPatterns, SharedPattern
from beamsmith.antenna.imported.patterns import ElementPatterns
from beamsmith.antenna.imported.phase_origin import evident_origin, moved_origin
from beamsmith.antenna.imported.ports import Ports
from beamsmith.errors import InputError
from beamsmith.formats.patterns.detect import read_patterns
from beamsmith.formats.patterns.farfield import WATTS_PER_VOLT_SQUARED, FarField
from beamsmith.formats.touchstone import Scattering
from beamsmith.kernels.backend import Backend
from support import SHARED, needs_shared

MOMENT, OFFSET = np.array([1, 0.5j, -0.7]), np.array([0.2, -0.3, 0.1])
ANYWHERE = np.random.default_rng(3).uniform(-400, 400, (2, 1500))
ORIGIN = np.zeros((1, 3))


def exact(theta, phi, moment=MOMENT, offset=OFFSET):
    """A short dipole, off the origin so that its phase moves too."""
    phase = np.exp(2j * np.pi * unit_vectors(theta, phi) @ offset)
    return np.column_stack([along @ moment * phase for along in tangents(theta, phi)])


def model_of(patterns, positions, ports=None):
    kind = SharedPattern if len(patterns) == 1 else EmbeddedPatterns
    return kind(patterns, positions, Backend(), ports)


def sampled(thetas=(0, 180, 5), phis=(0, 360, 5), moment=MOMENT, offset=OFFSET, **stated):
    thetas, phis = (np.arange(a, b + 1e-9, step) for a, b, step in (thetas, phis))
    grid = [angles.ravel() for angles in np.meshgrid(thetas, phis, indexing="ij")]
    volts = exact(*grid, moment, offset).reshape(len(thetas), len(phis), 2)
    return FarField(thetas, phis, volts, **stated)


@pytest.mark.parametrize(
    ("thetas", "phis"),
    [
        ((0, 180, 5), (0, 360, 5)),
        ((0, 180, 5), (0, 355, 5)),
        ((0, 180, 5), (-180, 175, 5)),
        ((0, 180, 5), (0, 357, 7)),
        ((2.5, 177.5, 5), (2.5, 357.5, 5)),
        ((-180, 175, 5), (-90, 90, 5)),
        ((0, 355, 5), (0, 175, 5)),
        ((-180, 180, 5), (-180, 180, 5)),
    ],
)
def test_every_grid_gives_the_field_anywhere_poles_and_seam_included(thetas, phis):
    patterns = ElementPatterns([sampled(thetas, phis)])
    edges = np.meshgrid([0, 0.7, -1, 90, 179.4, 180], [0, 1, 178, 181, 358.5, 360])
    for theta, phi in (ANYWHERE, [angles.ravel() for angles in edges]):
        np.testing.assert_allclose(patterns(theta, phi)[..., 0], exact(theta, phi), atol=2e-4)
    assert patterns.is_whole


@pytest.mark.parametrize(
    ("thetas", "phis", "known", "unknown"),
    [
        ((-180, 180, 2), (0, 0, 1), [(33, 0), (33, 180), (0, 70), (180, 20)], [(33, 1), (90, 90)]),
        ((90, 90, 1), (0, 358, 2), [(90, 359), (-90, 17)], [(89, 10), (0, 0)]),
        ((0, 45, 3), (0, 45, 3), [(44, 44), (-20, 200), (0, 130)], [(46, 10), (20, 46), (20, -1)]),
        ((0, 180, 2), (0, 270, 90), [(31, 90), (-31, 0)], [(31, 45)]),
        ((0, 180, 3), (0, 330, 3), [(31, 329)], [(31, 345)]),
    ],
)
def test_a_cut_or_a_sector_knows_only_itself(thetas, phis, known, unknown):
    model = model_of(ElementPatterns([sampled(thetas, phis)]), ORIGIN)
    known, unknown = np.array(known, float).T, np.array(unknown, float).T
    assert model.covers(*known).all()
    assert not model.covers(*unknown).any()
    np.testing.assert_allclose(model.field(np.ones(1), *known), exact(*known), atol=2e-4)
    assert model.radiated_matrix() is None


def test_a_pattern_on_turned_axes_is_turned_back():
    axes = np.array([[0.0, 0.6, 0.8], [1, 0, 0], [0, 0.8, -0.6]])
    file = sampled(moment=axes @ MOMENT, offset=axes @ OFFSET, axes=axes)
    np.testing.assert_allclose(
        ElementPatterns([file])(*ANYWHERE)[..., 0], exact(*ANYWHERE), atol=2e-4
    )
    centred = ElementPatterns([moved_origin(file, OFFSET)])(*ANYWHERE)[..., 0]
    np.testing.assert_allclose(centred, exact(*ANYWHERE, offset=np.zeros(3)), atol=2e-5)


@pytest.mark.parametrize("files", [1, 2])
def test_the_power_of_parallel_short_dipoles_is_the_closed_form(files):
    file = sampled(moment=np.array([0, 0, 1.0]), offset=np.zeros(3))
    model = model_of(ElementPatterns([file] * files), np.array([[0, 0, 0], [7.3, 0, 0]]))
    x = 2 * np.pi * 7.3
    mutual = np.sin(x) / x + np.cos(x) / x**2 - np.sin(x) / x**3
    np.testing.assert_allclose(
        model.radiated_matrix(), [[2 / 3, mutual], [mutual, 2 / 3]], atol=1e-6
    )
    assert model.radiated_power(np.array([1, -1])) == pytest.approx(4 / 3 - 2 * mutual, abs=1e-5)
    assert model.accepted_matrix() is None


@pytest.mark.parametrize("stated", [True, False])
def test_over_a_ground_the_field_is_sharp_at_the_horizon(stated):
    file = sampled((0, 90 if stated else 180, 5), moment=np.array([0, 0, 1.0]), offset=np.zeros(3))
    file.volts[19:] = 0
    model = model_of(ElementPatterns([file], half_space=stated), ORIGIN)
    field = model.field(np.ones(1), np.array([88.0, 90, 90.5]), np.zeros(3))
    np.testing.assert_allclose(abs(field[:, 0]), [np.sin(np.radians(88)), 1, 0], atol=1e-5)
    assert model.radiated_power(np.ones(1)) == pytest.approx(1 / 3, rel=1e-5)


def test_gain_takes_the_losses_that_the_file_states():
    model = model_of(ElementPatterns([sampled(radiated_w=0.2, accepted_w=0.4)]), ORIGIN)
    assert model.accepted_power(np.ones(1)) == pytest.approx(2 * model.radiated_power(np.ones(1)))


def test_active_impedance_and_accepted_power_come_from_the_scattering_matrix():
    s = np.array([[[0.1, 0.2j], [0.2j, 0.1]], [[0.2, 0.2j], [0.2j, 0.2]]])
    data = Scattering(np.array([1e9, 2e9]), s, np.full((2, 2), 75 + 0j), None)
    files, places = [sampled(incident_w=0.05)] * 2, np.array([[0, 0, 0], [0.5, 0, 0]])
    model = model_of(ElementPatterns(files), places, Ports.at(data, 1.5e9))
    weights = np.array([1, 1j])
    reflections = np.array([0.15 - 0.2, 0.15 + 0.2])
    volts, amperes = (matrix @ weights for matrix in model.port_matrices())
    np.testing.assert_allclose(volts / amperes, 75 * (1 + reflections) / (1 - reflections))
    accepted_w = model.accepted_power(weights) * WATTS_PER_VOLT_SQUARED
    assert accepted_w == pytest.approx(0.05 * (1 - reflections**2).sum())

    with pytest.raises(InputError, match="1000 to 2000 MHz, and not 2100"):
        Ports.at(data, 2.1e9)
    unstated = model_of(ElementPatterns([sampled()] * 2), places, Ports.at(data, 1e9))
    assert unstated.accepted_matrix() is None


def test_patterns_show_where_their_phase_is_measured_from():
    places = np.array([[0, 0, 0], [0.5, 0, 0], [1, 0.3, 0]])
    for share, origin in ((0, "element"), (1, "global"), (0.5, None), (-1, None)):
        files = [sampled(offset=OFFSET + share * place) for place in places]
        assert evident_origin(files, places) == origin


@needs_shared
def test_the_cst_samples_all_hold_one_field():
    first, *others = (
        ElementPatterns(read_patterns(path)[:1])(*ANYWHERE)
        for path in sorted((SHARED / "samples/cst").iterdir())
    )
    assert len(others) == 4
    for other in others:
        assert abs(other - first).max() < 1e-3 * abs(first).max()

import pickle

import numpy as np
import pytest

import beamsmith as bs
from beamsmith.api.loading import load_problem

LINE = {"layout": "linear", "count": 8}
PATCH = {"kind": "patch", "length": 0.4, "width": 0.3}
GOOD = {
    "array": LINE,
    "beam": {},
    "vary": {"amplitude": [0, 1]},
    "goal": {"minimize": "sidelobe_db"},
}


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        (
            {"array": LINE | {"spaceing": 1}},
            "[array]: unknown key `spaceing`; did you mean `spacing`?",
        ),
        ({"arary": {}}, "unknown key `arary`; did you mean `array`?"),
        ({"array": None}, "[array] is missing"),
        ({"array": 3}, "[array]: must be a table"),
        ({"array": {"count": 3}}, "[array] layout is missing"),
        ({"array": {"layout": "linear"}}, "[array] count is missing"),
        ({"array": LINE | {"layout": "liner"}}, "did you mean `linear`?"),
        ({"array": LINE | {"count": 0}}, "[array] count: must be at least 1"),
        ({"array": LINE | {"count": 2.5}}, "[array] count: must be a whole number"),
        ({"array": LINE | {"count": True}}, "[array] count: must be a number, not true"),
        ({"array": LINE | {"count": 10**9}}, "too many elements"),
        ({"array": LINE | {"spacing": -1}}, "[array] spacing: must be above 0"),
        ({"array": LINE | {"spacing": 1e9}}, "aperture"),
        ({"array": LINE | {"spacing": [1, 2]}}, "has 2 values; give one number, or 7"),
        (
            {"array": LINE | {"spacing": "15 mm"}},
            "[array] spacing: a length in mm needs a frequency",
        ),
        ({"array": LINE | {"spacing": "15 furlong"}}, "unknown unit `furlong`"),
        ({"frequency": 10}, "frequency: must be 1 kHz or more"),
        ({"band": ["1 GHz"]}, "band: needs `frequency`"),
        ({"element": {"kind": "dipole", "axis": "w"}}, "[element] axis: unknown value `w`"),
        ({"weights": {"amplitude": [1, 2]}}, "[weights] amplitude: has 2 values"),
        ({"weights": {"amplitude": [0] * 8}}, "nothing radiates"),
        ({"weights": {"amplitude": [1, np.nan]}}, "value 2 must be a finite number"),
        ({"weights": {"amplitude": np.ones(8) * 1j}}, "value 1 must be a number"),
        ({"weights": {"taper": {"kind": "chebyshev"}}}, "needs `sidelobe_db`"),
        ({"weights": {"taper": {"kind": "hann", "beta": 2}}}, "has no `beta`"),
        ({"beam": {"region": "azimuth"}}, "such as theta = 90"),
        ({"beam": {"theta": 120}, "element": PATCH}, "below the horizon"),
        ({"vary": {"spacing": [0.5, np.inf]}}, "[vary] spacing: value 2 must be a finite number"),
        ({"vary": {"amplitude": [1, 0]}}, "must rise"),
        ({"vary": {"length": [0.4, 0.5]}}, "[vary] length: needs elements of kind"),
        ({"vary": {"active": 9}}, "only 8"),
        ({"vary": {"active": 5, "symmetric": True}}, "must be even"),
        ({"vary": None}, "[vary] names nothing"),
        ({"goal": None}, "no goal and no limit"),
        ({"goal": {"minimize": "sidelobe"}}, "did you mean `sidelobe_db`?"),
        ({"limits": {"fnbw": {"max": 1}}}, "did you mean `fnbw_deg`?"),
        ({"limits": {"fnbw_deg": 20}}, "{ max = 20 }"),
        ({"limits": {"active_vswr": {"max": 2}}}, "cannot tell `active_vswr`"),
        ({"null": {"theta": 3, "depth_db": -40}}, "two brackets"),
        ({"null": [{"theta": 3}]}, "[[null]] 1 depth_db is missing"),
        ({"mask": [{"theta": [0, 5]}]}, "give `min_db`, `max_db` or both"),
        ({"solver": {"method": "cma"}}, "did you mean `cmaes`?"),
        ({"solver": {"sed": 3}}, "did you mean `seed`?"),
        (
            {"array": {"layout": "circular", "count": 5}, "vary": {"active": 2, "symmetric": True}},
            "no element lies opposite",
        ),
    ],
)
def test_a_bad_spec_is_refused_with_its_key_and_the_cure(tables, message):
    with pytest.raises(bs.InputError) as refusal:
        bs.design(GOOD | tables)
    assert message in str(refusal.value)
    assert isinstance(refusal.value, ValueError)


def test_a_spec_built_in_code_takes_numpy_arrays():
    spec = bs.Spec(array=LINE | {"count": np.int64(8)}, weights={"amplitude": np.hamming(8)})
    assert spec.array.count == 8
    assert bs.analyze(spec).weights == pytest.approx(np.hamming(8))
    with pytest.raises(bs.InputError, match="did you mean `count`"):
        bs.Spec(array={"layout": "linear", "cuont": 8})


def test_a_spec_has_a_json_schema():
    assert "array" in bs.Spec.model_json_schema()["required"]


@pytest.mark.parametrize("name", bs.example())
def test_every_example_loads_and_can_travel(name):
    problem = load_problem(f"example:{name}")
    copy = pickle.loads(pickle.dumps(problem))
    assert copy.variables.dimension > 0
    assert copy.spec == problem.spec

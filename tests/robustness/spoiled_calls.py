"""Records the calls that real jobs make into the extension, and repeats them with spoiled values.

It runs as a script, since the fault that it looks for ends the process. Any exception is a pass.
"""

import dataclasses
import os
import signal
import sys
import warnings
from collections import defaultdict
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import beamsmith as bs
from beamsmith.api.loading import load_problem
from beamsmith.kernels.backend import compiled_core
from beamsmith.plan.annealing import AnnealingStage, SampledCase, SteppedWeights
from beamsmith.problem.cost import build_cost

EXAMPLES_PER_VALUE = 100 if os.environ.get("HYPOTHESIS_PROFILE") == "thorough" else 6
PATIENCE_SECONDS = 5 + EXAMPLES_PER_VALUE / 4
INTEGERS = [0, -1, 1, 2, 3, 7, 1000, -(2**63), 2**31, 2**32 + 1, 2**62, 2**63 - 1]
REALS = [0.0, -1.0, 0.5, 5e-324, 1e-200, 1e9, 1e300, -1e300, np.nan, np.inf, -np.inf]
STRANGERS = [None, "text", (), {}, object(), True]
DURATIONS = {"moves", "cost_calls"}  # a vast one of these is an order to work for ever
INVERTED_V = """SY a=0.17
GW 1 5 0 0 0.4 0 a 0.3 0.001
GW 2 5 0 0 0.4 0 -a 0.4-sin(30*a) 0.001
GE 0
GN 2 0 0 0 13 0.05
EX 0 1 1 0 1
FR 0 1 0 0 300
EN
"""


def bound_functions():
    """Each one's full name, what holds it, and its own name."""
    core = compiled_core()
    holders = [core, core.field, core.wire, core.cost, core.search, core.cone]
    holders += [x for module in holders for x in vars(module).values() if isinstance(x, type)]
    for holder in holders:
        for name, member in vars(holder).items():
            public = name == "__init__" or not name.startswith("_")
            if public and type(member).__name__ in ("builtin_function_or_method", "instancemethod"):
                yield f"{holder.__name__.rpartition('.')[2]}.{name}", holder, name


@contextmanager
def recording():
    calls, originals = [], []

    def spy(full_name, function):
        def call(*arguments, **named):
            calls.append((full_name, function, (*arguments, *named.values())))
            return function(*arguments, **named)

        return call

    for full_name, holder, name in list(bound_functions()):
        originals.append((holder, name, vars(holder)[name]))
        setattr(holder, name, spy(full_name, getattr(holder, name)))
    yield calls
    for original in originals:
        setattr(*original)


def real_jobs():
    line = {"array": {"layout": "linear", "count": 6}, "beam": {"theta": 10, "width_deg": 50}}
    line |= {"goal": {"minimize": "sidelobe_db"}, "limits": {"directivity_dbi": {"min": 3}}}
    wire = {"element": {"kind": "wire", "length": 0.47, "radius": 0.001, "axis": "y"}}
    panel = {"array": {"layout": "planar", "count": [3, 2]}, "beam": {"theta": 0}}
    match = {"limits": {"active_vswr": {"max": 3}, "hpbw_deg": {"max": 40}}}
    tapered = {"vary": {"amplitude": [0, 1]}}
    quick = {"evaluations": 60, "threads": 1}
    bs.design(line | tapered, threads=1)
    bs.design(line | wire | match | tapered, method="cmaes", **quick)
    bs.design(line | wire | {"vary": {"length": [0.4, 0.5]}}, method="de", **quick)
    bs.design(line | panel | {"vary": {"spacing": [0.4, 0.6]}}, method="fuzzy-pso", **quick)
    bs.tolerance(line | wire, position=0.01, trials=2, threads=1)
    bs.analyze(line | {"beam": {"kind": "difference"}}, threads=1)
    with TemporaryDirectory() as folder:
        Path(folder, "v.nec").write_text(INVERTED_V)
        deck = {"array": {"layout": "nec", "path": Path(folder, "v.nec")}, "beam": {"theta": 0}}
        deck |= {"vary": {"symbols": {"a": [0.15, 0.2]}}, "goal": {"maximize": "gain_dbi"}}
        bs.design(deck, method="de", **quick)

    core, point = compiled_core(), np.zeros((1, 3))
    wires = core.wire.Wires(
        point, np.eye(3)[2:], np.ones(1) / 4, np.ones(1) / 1e3, [0], np.zeros((0, 4))
    )
    core.field.periodic_spline(np.ones((12, 13), complex), 8, np.ones(3), np.ones(3), 0.5, 0.7, 1)
    wires.impedances(np.array([2]), np.eye(2, dtype=complex).ravel(), 5.0)
    cost = build_cost(load_problem(line | tapered, threads=1))
    for read in (cost.evaluate, cost.readings, cost.sample):
        read(np.full((2, 6), 0.5))
    cost.score(cost.readings(np.full((1, 6), 0.5))[0])
    driver = core.search.Driver("jaya", 3, 1, 8, 100, 1, {}, [], None)
    driver.tell(np.zeros((len(driver.ask(8)), 2)))
    driver.restore(driver.state())

    levels, six = np.tile([0.0, 0.5, 1.0], (12, 1)), np.arange(6)
    owners, sampled = (
        np.column_stack([six, np.full(6, -1)]).ravel(),
        SampledCase(2, np.ones((10, 6))),
    )
    steps = SteppedWeights(np.full(6, 3), six % 2, levels[:6], owners, levels + 1, (sampled,))
    stage = AnnealingStage(
        six % 3, np.ones(5), np.ones(5), six[:5] % 2, 1.0, 1.0, 1.0, 200, 20, 2, 1
    )
    core.search.Annealer(steps).walk(stage, cost)


def parts(value):
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, tuple | list):
        return dict(enumerate(value))
    return value if isinstance(value, dict) else {}


def places(value, path=()):
    """The path of every value within, taking only the first few of a long list."""
    for key, part in parts(value).items():
        if not isinstance(key, int) or not path or key < 2:
            yield (*path, key)
            yield from places(part, (*path, key))


def replaced(value, path, spoil):
    if not path:
        return spoil(value)
    changed = parts(value) | {path[0]: replaced(parts(value)[path[0]], path[1:], spoil)}
    if dataclasses.is_dataclass(value):
        return type(value)(**changed)
    return changed if isinstance(value, dict) else tuple(changed.values())


def spoiled(value, draw, key):
    def choice(values):
        return draw(st.sampled_from(values))

    if draw(st.integers(0, 9)) == 9:
        return choice(STRANGERS)
    if isinstance(value, bool):
        return not value
    if isinstance(value, int | np.integer):
        return choice([value - 1, value + 1, *INTEGERS[: 7 if key in DURATIONS else None]])
    if isinstance(value, float):
        return choice(REALS)
    if isinstance(value, tuple | list):
        return choice([value[:0], value[1:], [*value, *value]])
    if not isinstance(value, np.ndarray) or not value.ndim:
        return choice(STRANGERS)
    if not value.size:
        return np.ones([size or 1 for size in value.shape], value.dtype)
    filled = value.copy()
    some = choice([0, -1, value.size // 2, slice(None)])
    filled.flat[some] = choice(REALS if value.dtype.kind in "fc" else INTEGERS)
    reshaped = value[:0], value[1:], value[..., 1:], value[::-1], value.T, value[None]
    return choice([filled, filled, filled, choice([*reshaped, np.concatenate([value, value])])])


def repeat(call, path, later):
    """With one value spoiled. An object that is made then gets the calls that the real one got."""
    name, function, arguments = call

    @settings(
        max_examples=EXAMPLES_PER_VALUE,
        deadline=None,
        derandomize=True,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(st.data(), st.just(path))
    def attempt(data, path):
        def spoil(value):
            found = spoiled(value, data.draw, path[-1])
            print(name, path, f"{found!r:.200}".replace("\n", ""), flush=True)
            return found

        values = replaced(arguments, path, spoil)
        with suppress(Exception):
            if not name.endswith("__init__"):
                function(*values)
                return
            made = type(arguments[0])(*values[1:])
            for _, method, given_values in later:
                with suppress(Exception):
                    method(*(made if x is arguments[0] else x for x in given_values))

    attempt()


def main(wanted):
    warnings.simplefilter("ignore")
    with recording() as calls:
        real_jobs()
    missed = {name for name, *_ in bound_functions()} - {name for name, *_ in calls}
    assert not missed, f"no job calls {missed}"

    done = defaultdict(set)
    for number, call in enumerate(calls):
        name, _, arguments = call
        makes = name.endswith("__init__")
        uses = (c for c in calls[number + 1 :] if any(x is arguments[0] for x in c[2]))
        later = list({c[0]: c for c in reversed(list(uses))}.values())[::-1] if makes else []
        for path in places(arguments) if name.startswith(wanted) else ():
            if path not in done[name] and not (makes and path == (0,)):
                done[name].add(path)
                if not (child := os.fork()):
                    signal.setitimer(signal.ITIMER_PROF, PATIENCE_SECONDS)
                    repeat(call, path, later)
                    os._exit(0)
                if status := os.waitpid(child, 0)[1]:
                    print("CRASHED with", os.waitstatus_to_exitcode(status), flush=True)
    print("tried", sum(map(len, done.values())), "values")


if __name__ == "__main__":
    main(tuple(sys.argv[1:]) or "")

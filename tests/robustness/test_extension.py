from itertools import pairwise
from pathlib import Path

from capped import needs_a_cap, run_capped


@needs_a_cap
def test_no_call_into_the_extension_crashes_the_interpreter():
    done = run_capped(Path(__file__).with_name("spoiled_calls.py"))
    assert done.returncode == 0, done.stderr
    lines = done.stdout.splitlines()
    assert [pair for pair in pairwise(lines) if pair[1].startswith("CRASHED")] == []
    assert int(lines[-1].split()[1]) > 200

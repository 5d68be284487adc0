import json
from pathlib import Path

from beamsmith import limits
from capped import needs_a_cap, run_capped

LIMITS = {name: x for name, x in vars(limits).items() if isinstance(x, limits.Limit)}


@needs_a_cap
def test_each_limit_refuses_at_once_and_before_allocating(tmp_path):
    done = run_capped(Path(__file__).with_name("oversized_jobs.py"), cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    endings = [json.loads(line) for line in done.stdout.splitlines()]
    named = {name for name, *_, words, _ in endings if f"{LIMITS[name].most:,}" in words}
    assert named == LIMITS.keys()
    for *job, words, processor_seconds in endings:
        assert words.startswith("InputError"), (job, words)
        assert processor_seconds < 2, (job, words)

"""How long a user waits for the shortest commands, each in a fresh process."""

import harness  # isort: skip

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

SPEC = '[array]\nlayout = "linear"\ncount = 16\n\n[beam]\ntheta = 20\n'
COMMANDS = {
    "`beamsmith --help`": ["-m", "beamsmith", "--help"],
    "`beamsmith analyze` of 16 elements": ["-m", "beamsmith", "analyze", "small.toml"],
    'For scale, `python -c "import numpy"`': ["-c", "import numpy"],
}


def table() -> Iterator[str]:
    yield "| Command | Time |\n|---|---|"
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "small.toml").write_text(SPEC)
        for name, arguments in COMMANDS.items():
            command = [sys.executable, *arguments]
            job = partial(subprocess.run, command, cwd=folder, check=True, capture_output=True)
            job()  # which may compile the modules
            seconds = statistics.median(harness.seconds_of(job) for _ in range(15))
            yield f"| {name} | {harness.duration(seconds)} |"

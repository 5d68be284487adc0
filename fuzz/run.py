"""Fuzz one parser with Atheris: python fuzz/run.py TARGET [libFuzzer's flags]."""

import shutil
import sys
import tempfile
from pathlib import Path

import atheris

with atheris.instrument_imports(include=["beamsmith"]):
    from targets import SEEDS, TARGETS


def main() -> None:
    if len(sys.argv) < 2 or sys.argv[1] not in TARGETS:
        sys.exit(f"{__doc__}\nThe targets are: {', '.join(TARGETS)}")
    target = TARGETS[sys.argv[1]]
    folder = Path(tempfile.mkdtemp(prefix="beamsmith-fuzz-"))
    corpus = folder / "corpus"
    corpus.mkdir()
    for seed in target.seeds:
        shutil.copy(SEEDS / seed, corpus)
    flags = ["-max_total_time=60", "-timeout=20", f"-artifact_prefix={folder}/", *sys.argv[2:]]
    atheris.Setup([sys.argv[0], str(corpus), *flags], lambda data: target.feed(data, folder))
    atheris.Fuzz()


if __name__ == "__main__":
    main()

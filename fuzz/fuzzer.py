"""Fuzz beamsmith's readers with Atheris, one after another. The exit status is 1 after a fault."""

import argparse
import hashlib
import os
import random
import signal
import sys
import time
import traceback
from collections import deque
from pathlib import Path
from types import FrameType

import atheris

os.environ["OPENBLAS_NUM_THREADS"] = "1"
with atheris.instrument_imports(
    include=["beamsmith.formats", "beamsmith.files", "beamsmith.problem"]
):
    import targets
from beamsmith import limits
from beamsmith.formats.text import is_number

WORK = Path(__file__).resolve().parents[1] / "build/fuzz"
HANG_SECONDS = 10
NUMBERS = [
    f"{sign * x}" for x in (0, 1, 2, 3, 4, 6, 45, 90, 180, 360, 2**31, 2**64) for sign in (1, -1)
]
NUMBERS += [
    f"{x}e{power}" for x in (1, -1, 2.5) for power in (-320, -160, -29, -9, -1, 9, 14, 29, 99)
]
# An antenna within the real limits may rightly take minutes, which would pass for a hang.
SMALL_LIMITS = {limits.ELEMENTS: 500, limits.APERTURE: 50, limits.WIRE_UNKNOWNS: 500}


class Hang(BaseException):
    """Not an `Exception`, so that no reader can take it for bad input."""


def hang(number: int, frame: FrameType | None) -> None:
    raise Hang(f"over {HANG_SECONDS} s")


class Campaign:
    """It goes on after a fault, and saves one input for each line of ours that fails."""

    def __init__(self, name: str, seconds: float) -> None:
        self.name, self.target, self.folder = name, targets.TARGETS[name], WORK / name
        self.seconds, self.began = seconds, time.process_time()
        self.inputs = self.accepted = 0
        self.faults: set[str] = set()
        self.readable: deque[bytes] = deque(maxlen=500)
        self.seeds = [text.encode() for text in self.target.texts()]
        self.words = sorted({word for seed in self.target.texts() for word in targets.split(seed)})

    def run(self) -> None:
        corpus = self.folder / "corpus"
        corpus.mkdir(parents=True, exist_ok=True)
        targets.furnish(self.folder / "files")
        for number, seed in enumerate(self.seeds):
            (corpus / f"seed{number}").write_bytes(seed)
        signal.signal(signal.SIGPROF, hang)
        flags = ["-timeout=600", "-len_control=0", f"-artifact_prefix={self.folder}/"]
        atheris.Setup([sys.argv[0], str(corpus), *flags], self.feed, custom_mutator=self.mutate)
        atheris.Fuzz()

    def mutate(self, data: bytes, most: int, seed: int) -> bytes:
        """A changed byte seldom gets past the syntax, so most changes are to words and lines."""
        dice = random.Random(seed)
        if dice.random() < 0.7:  # the corpus fills with files that are refused
            data = dice.choice(dice.choice([self.seeds, *[self.readable or self.seeds] * 3]))
        if (share := dice.random()) < 0.25:
            return atheris.Mutate(data, most)
        text = data.decode("latin-1")
        if share < 0.4:
            pieces = text.splitlines(keepends=True) or [""]
            pieces.insert(dice.randrange(len(pieces)), dice.choice(pieces) * dice.randrange(2))
            del pieces[(at := dice.randrange(len(pieces))) : at + dice.randrange(2)]
        else:
            pieces = targets.split(text)
            at = dice.randrange(0, min(len(pieces), dice.choice([120, len(pieces)])), 2)
            if share < 0.7:
                at = dice.choice([k for k, word in enumerate(pieces) if is_number(word)] or [at])
                pieces[at] = dice.choice(NUMBERS)
            else:
                pieces[at] = dice.choice(dice.choice([targets.WORDS, self.words]))
        return "".join(pieces).encode("latin-1", "replace")[:most]

    def feed(self, data: bytes) -> None:
        self.inputs += 1
        signal.setitimer(signal.ITIMER_PROF, HANG_SECONDS)
        try:
            if self.target.feed(data, self.folder / "files"):
                self.accepted += 1
                self.readable.append(data)
        except (Exception, Hang) as error:
            self.save(data, error)
        signal.setitimer(signal.ITIMER_PROF, 0)
        if (spent := time.process_time() - self.began) > self.seconds:
            counts = f"{self.inputs:,} inputs, {self.accepted:,} read, {len(self.faults)} faults"
            print(f"{self.name}: {spent:.0f} s, {counts}", flush=True)
            os._exit(bool(self.faults))  # libFuzzer itself can stop only by the wall clock

    def save(self, data: bytes, error: BaseException) -> None:
        frames = traceback.extract_tb(error.__traceback__)
        last = ([frame for frame in frames if "/beamsmith/" in frame.filename] or frames)[-1]
        fault = f"{type(error).__name__} at {Path(last.filename).name}:{last.lineno}"
        if fault not in self.faults:
            self.faults.add(fault)
            path = self.folder / f"fault-{hashlib.sha256(data).hexdigest()[:8]}"
            path.write_bytes(data)
            print(f"{path}: {fault}: {error!s:.200}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(prog="fuzz/run", description=__doc__)
    parser.add_argument("targets", nargs="*", metavar="TARGET", help=", ".join(targets.TARGETS))
    parser.add_argument("--seconds", type=float, default=180, help="of processor time for each")
    arguments = parser.parse_args()
    if strangers := set(arguments.targets) - targets.TARGETS.keys():
        parser.error(f"unknown target {min(strangers)}; choose from {', '.join(targets.TARGETS)}")
    for limit, most in SMALL_LIMITS.items():
        object.__setattr__(limit, "most", most)
    failed = False
    for name in arguments.targets or targets.TARGETS:
        if child := os.fork():  # libFuzzer runs only once in a process
            failed |= os.waitpid(child, 0)[1] != 0
        else:
            Campaign(name, arguments.seconds).run()
    sys.exit(failed)


if __name__ == "__main__":
    main()

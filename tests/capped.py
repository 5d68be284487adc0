"""Runs Python in a process of its own, with a cap on its memory."""

import os
import subprocess
import sys

import pytest

from support import SANITIZED

GIGABYTE = 1 << 30

# A sanitizer reserves terabytes of address space.
CAN_CAP = sys.platform == "linux" and not SANITIZED
needs_a_cap = pytest.mark.skipif(not CAN_CAP, reason="needs a cap on memory")


def run_capped(*arguments, cwd=None):
    def cap():
        import resource

        resource.setrlimit(resource.RLIMIT_AS, (GIGABYTE, GIGABYTE))

    return subprocess.run(
        [sys.executable, "-X", "faulthandler", *map(str, arguments)],
        preexec_fn=cap,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "1"},
        cwd=cwd,
        capture_output=True,
        text=True,
        timeout=900,
        check=False,
    )

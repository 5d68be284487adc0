"""The whole benchmark, as Markdown tables. It needs Linux and a quiet machine.

pip install ".[explore]" --group bench -Cinstall.strip=false
pip install --no-deps --target build/pynec-accel pynec-accel
python bench/run.py [PART ...]
"""

import harness  # isort: skip

import argparse
import importlib
import multiprocessing

RIVALS = ("pygmo", "mealpy", "phased-array-modeling", "finufft", "PyNEC", "momwire", "clarabel")
# Each part is a module. A race has `rows()` for one common table, and the others a `table()`.
RACES = ("searches", "wires", "sweeps", "cone", "kernels", "threads")
PARTS = (*RACES, "peaks", "scaling", "startup", "explorer")


def show_part(name: str) -> None:
    part = importlib.import_module(name)
    for line in part.rows() if name in RACES else part.table():
        print(line, flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    chosen = set(parser.parse_args().parts or PARTS)
    if unknown := chosen - set(PARTS):
        parser.error(f"no part is named {min(unknown)}; choose from {', '.join(PARTS)}")
    if chosen & set(RACES):
        harness.show((), RIVALS)
    failed = []
    for name in sorted(chosen, key=PARTS.index):
        if name not in RACES:
            print(flush=True)
        # A process for each, because the rivals' libraries cannot all be loaded into one.
        process = multiprocessing.get_context("spawn").Process(target=show_part, args=(name,))
        process.start()
        process.join()
        if process.exitcode:
            failed.append(name)
    if failed:
        raise SystemExit(f"these parts failed: {', '.join(failed)}")


if __name__ == "__main__":
    main()

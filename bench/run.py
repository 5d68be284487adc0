"""The whole benchmark, as Markdown tables. It needs Linux and a quiet machine.

pip install . --group bench -Cinstall.strip=false
pip install --no-deps --target build/pynec-accel pynec-accel
python bench/run.py [PART ...]
"""

import harness  # isort: skip

import argparse
from collections.abc import Callable, Iterable

import cone
import kernels
import peaks
import scaling
import searches
import startup
import sweeps
import threads
import wires

RIVALS = ("pygmo", "mealpy", "phased-array-modeling", "finufft", "PyNEC", "momwire", "clarabel")
RACES: dict[str, Callable[[], Iterable[harness.Row]]] = {
    "searches": searches.rows,
    "wires": lambda: wires.rows(["candidate", "irregular", "lattice"]),
    "sweeps": sweeps.rows,
    "cone": cone.station_rows,
    "kernels": kernels.rows,
    "threads": threads.rows,
}
TABLES = {"peaks": peaks.table, "scaling": scaling.table, "startup": startup.table}


def main() -> None:
    known = [*RACES, *TABLES]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument(
        "parts", nargs="*", metavar="PART", help=f"{', '.join(known)}; by default, all"
    )
    parts = parser.parse_args().parts or known
    if unknown := set(parts) - set(known):
        parser.error(f"no part is named {min(unknown)}; choose from {', '.join(known)}")
    if races := [RACES[part] for part in parts if part in RACES]:
        harness.show((row for race in races for row in race()), RIVALS)
    for table in (TABLES[part] for part in parts if part in TABLES):
        print()
        for line in table():
            print(line, flush=True)


if __name__ == "__main__":
    main()

"""The largest jobs that beamsmith accepts. Each is checked before any memory is taken."""

from dataclasses import dataclass

from beamsmith.errors import InputError


@dataclass(frozen=True)
class Limit:
    """The most of something that one job may have."""

    what: str
    most: int
    advice: str = ""

    def check(self, amount: float, more_advice: str = "") -> None:
        if not amount <= self.most:
            shown = f"{amount:,.0f}" if amount < 10**15 else "more than that"
            sizes = f"the limit is {self.most:,}, and this has {shown}"
            raise InputError(f"too many {self.what}: {sizes}{self.advice}{more_advice}")


ELEMENTS = Limit("elements", 1_000_000)
"""Also the length of any list in a spec, and the rows of a table."""
APERTURE = Limit("wavelengths of aperture", 100_000, "; check the units and the frequency")
"""At the highest frequency, and at the widest spacing that `[vary]` allows."""
FREQUENCIES = Limit("frequencies in a band", 1_000)
DIRECTIONS = Limit(
    "directions",
    50_000_000,
    "; the antenna spans too many wavelengths, so check the units and the frequency",
)
"""In one call, in the mesh that finds a region's lobes, or in the integral of the power."""
MATRIX_ENTRIES = Limit("entries in one matrix", 250_000_000)
"""Such as members × variables, or directions × elements in a search of elements that couple or face
different ways."""

WIRE_UNKNOWNS = Limit("wire unknowns", 15_000)
"""The size of the coupled system."""
WIRE_GAPS = Limit("feeds, lumped loads and ends of lines", 5_000)

RUNS = Limit("runs of one method", 100_000)
"""In `compare`, and the weightings of `tradeoff`."""
TRIALS = Limit("trials of a tolerance study", 1_000_000)
SCAN_ANGLES = Limit("angles in a scan", 10_000)
SWEEP_FREQUENCIES = Limit("frequencies in a sweep", 10_000)
SWEEP_ENTRIES = Limit("S-parameters in a sweep (frequencies × ports²)", 2_000_000)
PAIR_TERMS = Limit("pair terms in a generation (population² × variables)", 1_000_000_000)
"""In the searches that weigh every member against every other."""
POPULATION = Limit("members in a population", 100_000)
CONVEX_WEIGHTS = Limit("weights for the convex method", 70_000)
"""Past it, `auto` takes another route."""
DENSE_WEIGHTS = Limit(
    "weights for dense cone programs",
    3_000,
    " of this kind; more need ideal elements that face one way, `width_deg`, no limit on a "
    "beamwidth, no lower mask, and phases that are fixed or wholly free",
)
"""For all but large ideal arrays."""

FILE_BYTES = Limit("bytes in a file", 500_000_000)
"""For a workbook, once unpacked."""
SPEC_CHARACTERS = Limit("characters in a spec", 20_000_000)
NESTING = Limit("levels of nesting", 50)
"""Of lists and tables in a spec or a design, and of brackets in a deck."""
DECK_WIRES = Limit("wires in a deck", 20_000)
"""With the copies that its cards make."""
DECK_SEGMENTS = Limit("segments in a deck", 500_000)
EXPORT_ROWS = Limit("rows in one export", 7_000_000)
"""Of a pattern, or of a table of all beams."""
BEAMS = Limit("beams", 2_000, "; ask for fewer, as with a wider `step_deg` in [scan]")
"""With every direction of `[scan]`."""
DECK_MEETINGS = Limit("pairs of segment ends that meet", 500_000, "; look for repeated wires")
"""In a deck. Only wires that are repeated in one place come near it."""
CASES = Limit("beams times frequencies", 10_000)
MASK_CORNERS = Limit("corners in the table of a mask", 2_000, "; keep fewer rows")
"""Once rows on a straight line are merged."""

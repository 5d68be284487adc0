"""The twin of `cpp/search`: the same driver, methods and random numbers, in NumPy."""

from beamsmith.reference.search.annealer import Annealer
from beamsmith.reference.search.driver import Driver, advance

__all__ = ["Annealer", "Driver", "advance"]

"""Any arrangement of straight wires, with loads, lines and a ground: describe it and solve it."""

from beamsmith.antenna.wires.structure import Feed, Gap, Line, Load, Metal, Structure, TwoPort, Wire
from beamsmith.api.wire_solution import Solution

__all__ = ["Feed", "Gap", "Line", "Load", "Metal", "Solution", "Structure", "TwoPort", "Wire"]

"""Any arrangement of straight wires, with loads, lines and a ground: describe it and solve it."""

from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.structure import Feed, Gap, Line, Load, Metal, Structure, TwoPort, Wire

__all__ = ["Feed", "Gap", "Line", "Load", "Metal", "Structure", "TwoPort", "Wire", "WireModel"]

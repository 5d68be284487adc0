"""The table of figures. Specs, solvers, reports and the manual all take theirs from it."""

from dataclasses import dataclass, replace
from typing import Literal

from beamsmith.plan import primitives as of
from beamsmith.plan.primitives import BEAM, Ratio
from beamsmith.plan.units import (
    AXIAL_DB,
    DB,
    DBI,
    DEGREES,
    PER_DEGREE,
    SHARE,
    VSWR,
    WAVELENGTHS,
    WHOLE,
    Unit,
)


@dataclass(frozen=True)
class Figure:
    """A named primitive in a unit. A null or a mask makes one of its own."""

    name: str
    primitive: of.Primitive
    unit: Unit = DB
    better: Literal["lower", "higher", ""] = ""
    label: str = ""
    meaning: str = ""

    @property
    def is_of_the_settings(self) -> bool:
        """Whether it describes the weights or the layout, and not the pattern that they make."""
        kinds = of.Amplitudes, of.BestField, of.Spacing, of.Count
        return any(isinstance(part, kinds) for part in of.parts_of(self.primitive))

    @property
    def wraps(self) -> bool:
        """Whether it is an angle that goes round."""
        return isinstance(self.primitive, of.PeakAngle) and self.primitive.angle == "phi"

    def about(self, centre: float | None) -> "Figure":
        """The figure as it is compared with `centre`: one that wraps takes the nearest turn."""
        return replace(self, primitive=of.PeakAngle("phi", centre)) if self.wraps else self


# fmt: off
_TABLE = (
    Figure("sidelobe_db", of.SIDELOBES, DB, "lower", "Side-lobe level",
           "SLL: the highest level in the region outside the main lobe, grating lobes and the "
           "region's edges included. `null` where there is none above −220 dB"),
    Figure("mean_sidelobe_db", Ratio(of.MeanSidelobe(), BEAM), DB, "lower", "Mean side-lobe level",
           "the mean of the dB values of the side-lobe peaks in the cut"),
    Figure("fnbw_deg", of.LobeWidth("principal", "nulls"), DEGREES, "", "First-null beamwidth",
           "between the first minima that lie more than 3 dB down"),
    Figure("hpbw_deg", of.LobeWidth("principal", "half_power"), DEGREES, "", "Half-power beamwidth",
           "between the points at half the power of the main lobe's peak in the cut, wherever "
           "that lies"),
    Figure("cross_hpbw_deg", of.LobeWidth("cross", "half_power"), DEGREES, "",
           "Half-power width across", "the same on the great circle at right angles to the cut"),
    Figure("directivity_dbi", Ratio(BEAM, of.Power(losses=False)), DBI, "higher", "Directivity",
           "in the beam direction. `null` where an imported pattern is only a part of the sphere"),
    Figure("gain_dbi", Ratio(BEAM, of.Power(losses=True)), DBI, "higher", "Gain",
           "the same with losses. `null` where they are unknown"),
    Figure("front_to_back_db", Ratio(BEAM, of.Level("back")), DB, "higher", "Front-to-back ratio",
           "the beam direction against its opposite, (180° − θ, φ + 180°), or for wires over a "
           "ground against (θ, φ + 180°). `null` where nothing is radiated that way"),
    Figure("peak_theta_deg", of.PeakAngle("theta"), DEGREES, "", "Peak θ",
           "where the main lobe peaks: within the cut, or anywhere in a two-dimensional region"),
    Figure("peak_phi_deg", of.PeakAngle("phi"), DEGREES, "", "Peak φ", "φ of that peak"),
    Figure("pointing_error_deg", of.PeakAngle("offset"), DEGREES, "lower", "Pointing error",
           "the angle from that peak to the beam direction"),
    Figure("taper_efficiency", Ratio(of.Amplitudes(1), of.Amplitudes(2)), SHARE, "higher",
           "Taper efficiency", "(Σ|w|)² / (n Σ|w|²) over the driven elements"),
    Figure("dynamic_range_db", of.AMPLITUDE_RANGE, DB, "lower", "Dynamic range",
           "the largest amplitude against the least. `null` where that is 0"),
    Figure("active_vswr", of.Reflection(), VSWR, "lower", "Active VSWR",
           "of the worst port that is driven, against `reference_ohms`. `null` with no ports, or "
           "where one returns more than it is sent"),
    Figure("aperture", of.Spacing(largest=True, skips_off=True), WAVELENGTHS, "", "Aperture",
           "the largest distance between two elements that are on. A parasitic wire is on"),
    Figure("least_spacing", of.Spacing(largest=False, skips_off=False), WAVELENGTHS, "higher",
           "Least spacing", "the least distance between two positions"),
    Figure("eirp_loss_db", Ratio(of.BestField(float("inf")), BEAM), DB, "lower", "EIRP loss",
           "how far the beam is below that of all working elements in phase at the largest "
           "amplitude"),
    Figure("count", of.Count(), WHOLE, "", "Elements on", "the number of elements that are on"),
    Figure("cross_polar_db", of.CROSS_POLAR, DB, "lower", "Cross-polar level",
           "the highest cross-polar level anywhere in the region. It needs `[beam] polarization`"),
    Figure("axial_ratio_db", of.CIRCULAR_RATIO, AXIAL_DB, "lower", "Axial ratio",
           "(|E_R| + |E_L|) / ||E_R| − |E_L|| in the beam direction. `null` for linear "
           "polarisation, and for elements that have none"),
    Figure("null_depth_db", Ratio(of.Level("beam"), BEAM), DB, "lower", "Null depth",
           "of a difference beam: the level in the beam direction. `null` below −220 dB"),
    Figure("difference_slope", Ratio(of.Slope(), BEAM), PER_DEGREE, "higher", "Difference slope",
           "of a difference beam: the field's slope in the beam direction, over the lower peak"),
)
# fmt: on

FIGURES = {figure.name: figure for figure in _TABLE}

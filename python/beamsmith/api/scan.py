"""`analyze` with `scan`: a design, and how it fares when it is steered."""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from beamsmith import limits
from beamsmith.antenna.beam import Beam
from beamsmith.api.arguments import reals
from beamsmith.api.measured import Design
from beamsmith.arrays import Reals
from beamsmith.errors import InputError
from beamsmith.files.documents import finite_columns, json_text
from beamsmith.formats.table import format_table
from beamsmith.problem.outcome import Outcome
from beamsmith.solve.run import Monitor
from beamsmith.study.scan import Scan, run_scan, usual_angles

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from beamsmith.report.blocks import Summary
    from beamsmith.report.scan_plots import Panel


class ScannedDesign(Design):
    """A `Design` with its figures against scan angle. `analyze` with `scan` returns one.

    `save` also writes `scan.csv` and `scan.json`, and as its report `scan.png` and `scan.html`.

    Attributes
    ----------
    scan : Scan
        An array of shape (angles,) for each column of `scan.csv`; `columns` has them all by name.
        A figure that does not exist is infinite, and an unknown one NaN. Both are empty in CSV and
        null in JSON.

        - `theta_deg`, `phi_deg`: the direction that is steered to. `along` is "theta" or "phi",
          and `angle_deg` is that column.
        - `gain_dbi`, `directivity_dbi`, `hpbw_deg`, `pointing_error_deg`, `active_vswr`: the
          figures of the steered beam.
        - `realized_gain_dbi`: gain less the power that the driven ports reflect.
        - `beam_level_db`: the power in the beam direction against the design's.
        - `sidelobe_db`: outside the first minima. `width_deg` is not used, since the beam widens.
        - `grating_lobe_db`, `grating_theta_deg`, `grating_phi_deg`: the highest grating lobe in
          the region.

    Examples
    --------
    >>> import beamsmith as bs
    >>> steered = bs.analyze({"array": {"layout": "linear", "count": 10}}, scan_angles=[0, 30])
    >>> steered.scan.directivity_dbi.round(2).tolist()  # N at any angle, at half-wave spacing
    [10.0, 10.0]
    """

    scan: Scan

    def __init__(self, outcome: Outcome, angles: ArrayLike | None, monitor: Monitor) -> None:
        super().__init__(outcome)
        self.scan = run_scan(outcome, _angles_deg(angles, outcome.problem.beam), monitor)

    def _summary(self) -> "Summary":
        from beamsmith.report.scan import scan_summary

        return scan_summary(self._outcome, self.scan)

    def plot_scan(self, show: "Panel" = "gain", ax: "Axes | None" = None) -> "Axes":
        """Draw figures against the scan angle.

        Parameters
        ----------
        show : {"gain", "lobes", "width", "vswr"}
            The gain, the side and grating lobes, the beamwidth or the active VSWR.
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, new axes in a pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from beamsmith.report.scan_plots import plot_scan

        return plot_scan(self.scan, show, ax)

    def to_dict(self) -> dict[str, Any]:
        """What `design.json` holds, and under "scan" what `scan.json` does."""
        return super().to_dict() | {"scan": finite_columns(self.scan.columns)}

    def _data(self, folder: Path) -> dict[str, str]:
        columns = finite_columns(self.scan.columns)
        own = {"scan.csv": format_table(columns), "scan.json": json_text(columns)}
        return super()._data(folder) | own

    def _report(self, folder: Path) -> dict[str, bytes]:
        from beamsmith.report.scan_plots import scan_pages

        return super()._report(folder) | scan_pages(self._outcome, self.scan)


def _angles_deg(angles: ArrayLike | None, beam: Beam) -> Reals:
    if angles is None:
        return usual_angles(beam)
    listed = _range(angles) if isinstance(angles, str) else angles
    found = np.atleast_1d(reals("scan_angles", listed, limits.SCAN_ANGLES))
    if found.ndim != 1 or not len(found):
        raise InputError("`scan_angles` must be a list of at least one angle")
    return found


def _range(text: str) -> Reals:
    """From "FIRST:LAST:STEP", or from angles with commas between them."""
    try:
        if ":" not in text:
            return reals("scan_angles", [float(angle) for angle in text.split(",")])
        first, last, step = reals("scan_angles", [float(part) for part in text.split(":")]).tolist()
    except ValueError:
        raise InputError(
            f"`scan_angles` must be FIRST:LAST:STEP in degrees, as in -60:60:5, not {text!r:.40}"
        ) from None
    if not step > 0 or last < first:
        raise InputError(
            f"`scan_angles` must rise by a step above 0, as -60:60:5 does, not {text!r:.40}"
        )
    steps = (last - first) / step + 1e-9
    limits.SCAN_ANGLES.check(steps)
    return np.asarray(first + step * np.arange(math.floor(steps) + 1)).round(9)

"""The fuzzy controller as its user holds it."""

from typing import TYPE_CHECKING

from beamsmith.fuzzy import controller

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class FuzzyController(controller.FuzzyController):
    """The controller that `fuzzy-pso` builds from its settings `sets` and `rules`.

    Call it with the best cost and the stall, each from 0 to 1, for the inertia, c1 and c2.
    """

    def plot_surface(self, output: str = "inertia", ax: "Axes | None" = None) -> "Axes":
        """Draw `inertia`, `c1` or `c2` over the two inputs."""
        from beamsmith.report.fuzzy_plots import plot_surface

        return plot_surface(self, output, ax)

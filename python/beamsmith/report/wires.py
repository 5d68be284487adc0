"""The wires in three dimensions, coloured by their currents, with their feeds, loads and ground."""

from typing import TYPE_CHECKING, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize, PowerNorm
from matplotlib.figure import FigureBase
from matplotlib.ticker import MaxNLocator
from mpl_toolkits.mplot3d.art3d import Line3DCollection, Poly3DCollection
from mpl_toolkits.mplot3d.proj3d import proj_transform

from beamsmith.antenna.wires.model import WireModel
from beamsmith.antenna.wires.structure import Gap, Ground, Load, Structure
from beamsmith.arrays import Complexes, Reals
from beamsmith.errors import InputError
from beamsmith.formats.units import LIGHT_SPEED_M_PER_S
from beamsmith.problem.outcome import Outcome
from beamsmith.report import style
from beamsmith.report.blocks import WIDE, Picture
from beamsmith.report.verdict import wire_model, wire_weights

if TYPE_CHECKING:
    from mpl_toolkits.mplot3d import Axes3D

_PIECES_PER_WAVELENGTH, _PIECES_ACROSS, _MOST_POINTS = 24, 40, 200_000
_MOST_SHAPES, _FEW_MARKS = 1500, 12
_THINNEST_SIDE = 0.3  # of the longest, so that a flat antenna still has three axes to read
_FURTHEST_GROUND = 1.5  # sizes of the antenna. One further down is drawn nearer
_ELEVATION_DEG, _AZIMUTHS_DEG = 24, (-55, -35, -125, -145)
_TALLEST, _WIDEST, _WIDEST_SPREAD = 0.83, 0.85, 1.2  # of the side of the axes
_MANY_WIRES = 100
_SOIL, _METAL = "#C9B48A", "#B8BEC6"


def wires_pictures(outcome: Outcome) -> list[Picture]:
    if wire_model(outcome) is None:
        return []
    caption = "To scale, coloured by the current, with each weight taken as peak volts or amperes."
    caption += " Of the first beam." * (len(outcome.problem.beams) > 1)

    def draw(figure: FigureBase) -> None:
        # Placed by hand, since the automatic layout misjudges axes in three dimensions.
        space = figure.add_subplot(projection="3d")
        space.set_position((0.04, 0.06, 0.78, 0.88))
        plot_wires(outcome, space, bar_ax=figure.add_axes((0.89, 0.22, 0.015, 0.56)))

    return [Picture(draw, caption, (WIDE[0], 5.4))]


def needs_three_dimensions(outcome: Outcome) -> bool:
    """Whether there are wires that bend or join, which a flat layout of elements would garble."""
    if (model := wire_model(outcome)) is None or outcome.problem.spec.element.kind == "nec":
        return False  # a deck as the element is one point of its layout
    axes, joints = model.geometry.axes, model.structure.joints or ()
    if any(len(joint.places) > 1 for joint in joints):
        return True
    askew = bool(np.cross(axes, axes[0]).round(6).any())
    return askew and outcome.problem.spec.array.layout == "nec"


def plot_wires(
    outcome: Outcome, ax: Axes | None = None, *, part: str = "amplitude", bar_ax: Axes | None = None
) -> Axes:
    """To scale, at the design's own weights. `part` is "amplitude" or "phase".

    With `bar_ax` for the colour scale, the drawing may spread beyond the sides of its square axes.
    """
    if (model := wire_model(outcome)) is None:
        raise InputError("only wires can be drawn with their currents")
    space = cast("Axes3D", style.axes(ax, "3d"))
    # Without a frequency the wires have no size in metres.
    in_metres = outcome.problem.antenna.frequency_hz is not None
    scale, unit = (LIGHT_SPEED_M_PER_S / model.frequency_hz, "m") if in_metres else (1.0, "λ")
    pieces, amperes = current_pieces(model, outcome)
    pieces *= scale

    space.computed_zorder = False  # or the ground and the wires would hide the marks
    _frame(space, pieces.reshape(-1, 3), model.structure, unit)
    _view(space, pieces.reshape(-1, 3), _WIDEST_SPREAD if bar_ax else _WIDEST)
    _draw_networks(space, model, scale)
    width = float(np.interp(len(model.structure.wires), [20, 200], [3.0, 1.4]))
    look: style.Look = {"capstyle": "round", "rasterized": len(pieces) > _MOST_SHAPES}
    if part == "phase":
        values, norm = np.angle(amperes, deg=True), Normalize(-180, 180)
        colours, label = style.PHASE_COLOURS, "Phase of the current (°)"
    else:
        values = 1e3 * np.abs(amperes)
        # On an even scale, a wire grid's faint currents would all be one colour.
        norm = PowerNorm(0.5 if len(model.structure.wires) > _MANY_WIRES else 1, 0, values.max())
        colours, label = style.LEVEL_COLOURS, "Peak current (mA)"
    # The palest colours need an edge to show against the page.
    edge = Line3DCollection(pieces, colors=style.INK, linewidths=1.3 * width, zorder=3, **look)
    lines = Line3DCollection(pieces, cmap=colours, norm=norm, linewidths=width, zorder=4, **look)
    lines.set_array(values)
    for collection in (edge, lines):
        space.add_collection(collection, autolim=False)
    _mark_gaps(space, model, scale)
    for drawn in (*space.collections, *space.lines):
        drawn.set_clip_on(False)
    place: style.Look = {"cax": bar_ax} if bar_ax else {"ax": space, "shrink": 0.6, "pad": 0.12}
    bar = space.figure.colorbar(lines, label=label, **place)
    bar.outline.set_linewidth(0.5)
    key: style.Look = {"frameon": False, "handletextpad": 0.4, "borderaxespad": 0}
    space.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4 if bar_ax else 2, **key)
    return cast("Axes", space)


def current_pieces(model: WireModel, outcome: Outcome) -> tuple[Reals, Complexes]:
    """Short stretches (pieces, 2, 3) in wavelengths, and the amperes in the middle of each."""
    starts, spans = model.geometry.starts, model.geometry.ends - model.geometry.starts
    size = np.ptp(np.vstack([starts, starts + spans]), axis=0).max()
    wanted = np.linalg.norm(spans, axis=1) * max(_PIECES_PER_WAVELENGTH, _PIECES_ACROSS / size)
    # The model samples all wires at the same places, so each count must divide the largest.
    most = np.log2(max(_MOST_POINTS / len(spans), 1)) // 1
    counts = 2 ** np.clip(np.ceil(np.log2(wanted)), 0, max(most - 1, 0)).astype(int)
    places = np.linspace(0, 1, 2 * counts.max() + 1)
    amperes = model.currents(wire_weights(outcome), places)
    wires = np.repeat(np.arange(len(counts)), counts)
    numbers = np.concatenate([np.arange(count) for count in counts])
    shares = (numbers[:, None] + [0, 1]) / counts[wires, None]
    middles = (2 * numbers + 1) * (counts.max() // counts[wires])
    return starts[wires, None] + shares[..., None] * spans[wires, None], amperes[wires, middles]


def _frame(space: "Axes3D", points: Reals, structure: Structure, unit: str) -> None:
    """Equal scales on the three axes, with the ground as the floor of the box."""
    low, high = points.min(axis=0), points.max(axis=0)
    size, height = (high - low).max(), low[2]
    to_scale = bool(structure.ground) and height <= _FURTHEST_GROUND * size
    if structure.ground:
        low[2] = 0 if to_scale else height - _THINNEST_SIDE * size
    sides = np.maximum(1.08 * (high - low), _THINNEST_SIDE * (high - low).max())
    low = (low + high - sides) / 2
    if to_scale:
        low[2] = 0
    for axis, name, start, side in zip(
        (space.xaxis, space.yaxis, space.zaxis), "xyz", low, sides, strict=True
    ):
        space.set(**{f"{name}lim": (start, start + side), f"{name}label": f"{name} ({unit})"})
        ticks = max(round(5 * side / sides.max()), 2)
        axis.set_major_locator(MaxNLocator(ticks, steps=[1, 2, 5, 10], min_n_ticks=1))
        axis.set_pane_color((0.5, 0.55, 0.6, 0.06))
        # Matplotlib sets a label too near its ticks on a long side of a flat box.
        flatness = 1 - sides[2] / sides.max()
        axis.labelpad = 8 if name == "z" else 4 + 14 * flatness * side / sides.max()
    space.grid(visible=False)
    if structure.ground:
        real = isinstance(structure.ground, Ground)
        label = "Real ground" if real else "Perfect ground"
        label += f", {height:.3g} {unit} below the wires" * (not to_scale)
        corners = low + sides * [[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]]
        look: style.Look = {"facecolor": _SOIL if real else _METAL, "alpha": 0.5, "zorder": 1}
        space.add_collection(Poly3DCollection([corners], label=label, **look), autolim=False)


def _view(space: "Axes3D", points: Reals, room: float) -> None:
    """Fills the room, from the first of a few sides on which the antenna is not nearly edge-on."""
    turns = np.radians(_AZIMUTHS_DEG)
    widths = np.ptp(points[:, :2] @ [-np.sin(turns), np.cos(turns)], axis=0)
    space.view_init(_ELEVATION_DEG, _AZIMUTHS_DEG[int(np.argmax(widths >= 0.9 * widths.max()))])
    space.set_proj_type("ortho")
    ends = np.reshape(space.get_w_lims(), (3, 2))
    sides = np.ptp(ends, axis=1).tolist()
    space.set_box_aspect(sides)
    corners = proj_transform(*np.reshape(np.meshgrid(*ends), (3, -1)), space.get_proj())
    width, height = np.ptp(corners[:2], axis=1) / space.viewLim.size
    space.set_box_aspect(sides, zoom=min(room / width, _TALLEST / height))


def _places(model: WireModel, gaps: list[Gap], scale: float) -> Reals:
    return scale * np.array([model.geometry.point(gap) for gap in gaps])


def _draw_networks(space: "Axes3D", model: WireModel, scale: float) -> None:
    ends = [_places(model, [each.first, each.second], scale) for each in model.structure.networks]
    if ends:
        look: style.Look = {"colors": style.PURPLE, "linestyles": "dashed", "linewidths": 1.2}
        lines = Line3DCollection(ends, label="Line or network", zorder=2, **look)
        space.add_collection(lines, autolim=False)


def _mark_gaps(space: "Axes3D", model: WireModel, scale: float) -> None:
    """Loss and insulation lie all along a wire, and so have no mark."""
    feeds = [feed.gap for feed in model.structure.feeds]
    lumps = [x.gap for x in model.structure.loads if isinstance(x, Load) and not x.per_metre]
    marks = ("Load", lumps, "s", style.INK, 6), ("Feed", feeds, "o", style.VERMILION, 9)
    for label, gaps, marker, colour, size in marks:
        if gaps:
            share = 1 if len(gaps) <= _FEW_MARKS else 0.6
            look: style.Look = {"fillstyle": "none", "markeredgewidth": 1.5 * share, "zorder": 5}
            look |= {"color": colour, "markersize": size * share, "label": label}
            space.plot(*_places(model, gaps, scale).T, marker, **look)

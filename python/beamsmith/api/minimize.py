"""Any search on the user's own cost: in one call, or by ask and tell."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from beamsmith.arrays import Indices, Reals
from beamsmith.errors import InputError
from beamsmith.kernels.backend import Backend
from beamsmith.solve.driver import Search

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Minimum:
    """The best point that a search has seen. `minimize` and `Optimizer.best` return one.

    Attributes
    ----------
    point : ndarray, shape (variables,)
        In the units of the bounds.
    value : float
        The cost there. NaN if the cost gave nothing else.
    violation : float
        0 if the point is feasible, or if the cost has no constraints.
    evaluations : int
        How many points were scored.
    history : tuple of two ndarrays
        The evaluation that found each successive best, and its value.
    course : ndarray, shape (generations, 5)
        For `fuzzy-pso`: the controller's best cost, stall, inertia, c1 and c2.

    Examples
    --------
    >>> import beamsmith as bs
    >>> best = bs.minimize(lambda x: (x[:, 0] - 2) ** 2 + 3, [(0, 5)], evaluations=500)
    >>> best.point.round(2).tolist(), round(best.value, 2), best.evaluations
    ([2.0], 3.0, 500)
    """

    point: Reals
    value: float
    violation: float
    evaluations: int
    history: tuple[Indices, Reals] = field(repr=False)
    course: Reals = field(repr=False)

    def plot_course(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the three settings that the fuzzy controller chose in each generation.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default, new axes in a pyplot figure.

        Returns
        -------
        matplotlib.axes.Axes
        """
        from beamsmith.report.fuzzy_plots import plot_course

        return plot_course(self.course, ax)


class Optimizer:
    """A search that is driven by ask and tell. It can be pickled at any moment.

    Parameters
    ----------
    bounds : array_like, shape (variables, 2)
        A finite (low, high) pair for each variable. Equal bounds fix it.
    method : str
        One of ga, pso, fuzzy-pso, bbo, gsa, ogsa, fpa, jaya, sgo, msgo, de and cmaes.
    evaluations : int
        The budget, which is spent exactly.
    seed : int
        A seed repeats a run exactly on one build.
    population : int, optional
        The number of members. By default, the method's own.
    start : array_like of shape (variables,), optional
        The first point to be asked.
    backend : {"core", "reference"}
        The compiled core, or its slower NumPy twin.
    **settings
        The method's own settings, such as `inertia` for pso. The manual's reference lists them.

    Examples
    --------
    >>> import beamsmith as bs
    >>> optimizer = bs.Optimizer([(-5, 5)] * 2, method="de", evaluations=2000)
    >>> while not optimizer.done:
    ...     points = optimizer.ask()
    ...     optimizer.tell(((points - [1, 2]) ** 2).sum(axis=1))
    >>> optimizer.best.point.round(2).tolist()
    [1.0, 2.0]
    """

    def __init__(
        self,
        bounds: ArrayLike,
        *,
        method: str = "cmaes",
        evaluations: int = 10_000,
        seed: int = 1,
        population: int | None = None,
        start: ArrayLike | None = None,
        backend: str = "core",
        **settings: object,
    ) -> None:
        self._low, self._high = _read_bounds(bounds)
        free = self._high > self._low
        # With nothing free, the search idles on the first variable.
        self._free = np.flatnonzero(free) if free.any() else np.zeros(1, np.intp)
        self._width = (self._high - self._low)[self._free]
        self._search = Search(
            method,
            len(self._free),
            evaluations=evaluations,
            seed=seed,
            population=population,
            settings=settings,
            start=None if start is None else self._to_unit_box(start),
            backend=Backend(backend),
        )

    @property
    def done(self) -> bool:
        """Whether the evaluations are spent."""
        return self._search.done

    def ask(self) -> Reals:
        """(n, variables) The next generation. It is the same until `tell`, and empty once done."""
        return self._from_unit_box(self._search.ask())

    def tell(self, values: ArrayLike, violations: ArrayLike | None = None) -> None:
        """Give the cost of each point of `ask`.

        Parameters
        ----------
        values : array_like, shape (n,)
            To be minimised. NaN ranks last.
        violations : array_like of shape (n,), optional
            0 or less at a feasible point. A smaller violation wins whatever the value.
        """
        count = len(self._search.ask())
        if count == 0:
            raise InputError("the evaluations are spent; stop once `done` is true")
        scores = np.zeros((count, 2))
        scores[:, 1] = _one_per_point(values, "values", count)
        if violations is not None:
            scores[:, 0] = np.maximum(_one_per_point(violations, "violations", count), 0)
        self._search.tell(scores)

    @property
    def best(self) -> Minimum:
        """The best point so far."""
        search = self._search
        found = search.improvements
        violation, value = search.best_score.tolist()
        point = self._from_unit_box(search.best_point[None])[0]
        history = found.evaluations, found.scores[:, 1]
        return Minimum(point, value, violation, search.used, history, search.course)

    def _from_unit_box(self, shares: Reals) -> Reals:
        points = np.tile(self._low, (len(shares), 1))
        points[:, self._free] += shares * self._width
        return np.minimum(points, self._high)

    def _to_unit_box(self, start: ArrayLike) -> Reals:
        point = _real_array(start, "`start`")
        if point.shape != self._low.shape or not np.all(
            (self._low <= point) & (point <= self._high)
        ):
            raise InputError(f"`start` must be {len(self._low)} numbers within the bounds")
        return (point - self._low)[self._free] / np.where(self._width > 0, self._width, 1)


def minimize(cost: Callable[[Reals], Any], bounds: ArrayLike, **options: Any) -> Minimum:
    """Minimise a function of your own within bounds, with any of the searches.

    Parameters
    ----------
    cost : callable
        Takes a whole generation (n, variables) and gives (n,) values, or with constraints the
        tuple (values, violations), where a violation of 0 or less is feasible. NaN ranks last,
        and an exception passes through unchanged.
    bounds : array_like, shape (variables, 2)
        A finite (low, high) pair for each variable. Equal bounds fix it.
    **options
        Those of `Optimizer`, such as `method`, `evaluations` and `seed`.

    Returns
    -------
    Minimum

    Examples
    --------
    The least x + y on the unit disc is −√2:

    >>> import beamsmith as bs
    >>> best = bs.minimize(lambda x: (x.sum(axis=1), (x**2).sum(axis=1) - 1), [(-2, 2)] * 2)
    >>> round(best.value, 3), best.violation
    (-1.414, 0.0)
    """
    if not callable(cost):
        raise InputError("`cost` must be a function of an array with one point per row")
    optimizer = Optimizer(bounds, **options)
    while not optimizer.done:
        given = cost(optimizer.ask())
        paired = isinstance(given, tuple) and len(given) == 2 and not np.isscalar(given[0])
        optimizer.tell(*(given if paired else (given,)))
    return optimizer.best


def _one_per_point(given: ArrayLike, what: str, count: int) -> Reals:
    array = _real_array(given, f"the cost's {what}")
    if array.shape != (count,):
        raise InputError(
            f"the cost's {what} have shape {array.shape}; it receives one point per row, "
            f"and must give one number for each of the {count} rows"
        )
    return array


def _real_array(values: ArrayLike, what: str) -> Reals:
    """A copy. NumPy alone would read None as NaN, and drop an imaginary part or a mask."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise InputError(f"{what} must form an array, with rows of equal length") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must be real numbers, not {values!r:.60}")
    if isinstance(values, np.ma.MaskedArray):
        return np.where(values.mask, np.nan, array)
    return array.astype(float)


def _read_bounds(bounds: ArrayLike) -> tuple[Reals, Reals]:
    pairs = _real_array(bounds, "`bounds`")
    if pairs.ndim != 2 or pairs.shape[1] != 2 or len(pairs) == 0:
        raise InputError("`bounds` must be a (low, high) pair for each variable, such as [(0, 1)]")
    for number, (low, high) in enumerate(pairs.tolist(), 1):
        if not 0 <= high - low < np.inf:
            raise InputError(
                f"`bounds` of variable {number} must be finite, with the low one first, "
                f"not ({low:g}, {high:g})"
            )
    return pairs[:, 0], pairs[:, 1]

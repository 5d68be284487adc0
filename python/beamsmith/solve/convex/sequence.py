"""A sequence of cone programs that ends in a design whose continuous pattern holds.

Each round solves a program, measures its answer exactly, adds the places that broke their level,
and takes new tangents. Where the problem is convex the tangents never move, and this is the
exchange method. Where it is not, it ends at a local optimum.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from beamsmith.arrays import Reals
from beamsmith.solve.convex.channel import Channel
from beamsmith.solve.convex.demands import Demand, Ratios
from beamsmith.solve.convex.program import Cones, assemble, extra_names, tangent

PUSH, NORM = "push", "norm"

# What the rounds settle to, as a share of a level: 0.002 dB. Limits are aimed this far inside.
CLOSENESS = 2.3e-4
# Doubling the weights for the same beam must buy this share of the goal: 0.009 dB.
_PRICE_OF_NORM = 1e-3
# −120 dB. Nothing is pushed lower, since no hardware could tell.
LEAST_RATIO = 1e-6
_TOLERANCE = 1e-6
_LARGE_WORK = 2e6  # rows × unknowns²
_USABLE_ERROR = 1e-2
_MOST_ROUNDS = 60
_MOST_IDLE_ROUNDS = 12


@dataclass(frozen=True)
class Aim:
    """A demand, and the level that it must keep."""

    demand: Demand
    level: float = 1.0

    @property
    def target(self) -> float:
        """What a program is asked for. The beam's own 0 dB cannot be aimed at from inside."""
        if abs(self.level - 1) < 2 * CLOSENESS:
            return self.level * (1 + CLOSENESS / 2)
        return self.level * (1 - CLOSENESS)


@dataclass(frozen=True)
class Settled:
    """A design, with the worst ratio over level of the aims that were held and that were pushed."""

    x: Reals
    held: float
    pushed: float
    noise_gain_binds: bool = False

    @property
    def keeps_limits(self) -> bool:
        return self.held <= 1

    @property
    def rank(self) -> tuple[float, float]:
        return max(self.held, 1), self.pushed


@dataclass(frozen=True)
class Options:
    """`least_noise_gain` is of the beam's power over that of one port with all the weight."""

    least_noise_gain: float = 0.1
    closeness: float = CLOSENESS
    watch: Callable[[Settled], None] = lambda _: None


def _cones(
    ratios: Ratios, channel: Channel, reference: Channel, x: Reals, level: float, *, push: bool
) -> Cones:
    """‖top·x‖/level ≤ bottom(x) + push·bottom(this x), scaled so that the right side is near 1."""
    extras = ((PUSH, 1.0),) if push else ()
    if ratios.under is None and channel is reference:
        return Cones(ratios.top / level, None, 1.0, extras)
    under = tangent(channel.beam_rows, x) if ratios.under is None else ratios.under
    now = np.maximum(under @ x, np.linalg.norm(ratios.top @ x, axis=1) / level if push else 0)
    now = np.maximum(now, 1e-3 * (np.abs(now).max() or 1))
    return Cones(ratios.top / (level * now[:, None, None]), under / now[:, None], 0.0, extras)


def settle(
    reference: Channel,
    held: list[Aim],
    pushed: list[Aim],
    start: Reals,
    options: Options,
    *,
    enough: float = 0.0,
    decide: bool = False,
) -> Settled | None:
    """Keep the `held` aims, and lower the worst of the `pushed` ones as far as it will go.

    Among equals, and where nothing is pushed, the least weights for the same beam win. The result
    is the best design that any round gave, or None if the first program has no solution.
    The rounds end once the pushed aims are down to `enough` or, with `decide`, once it is clear
    that they will not get there.
    """
    space = reference.space
    x = start / reference.beam_size(start)
    most_norm = 1 / (reference.port_field * np.sqrt(options.least_noise_gain))
    worst = max((aim.demand.examine(x, np.inf) / aim.level for aim in pushed), default=1.0)
    # A start may be far from keeping a limit, and then says nothing of the scale to expect.
    worst = min(worst, 1.0) if worst > LEAST_RATIO else 1.0
    least = LEAST_RATIO / max((aim.level for aim in pushed), default=1.0)
    best, last_cost, overshoot, idle = None, np.inf, np.inf, 0
    for _ in range(_MOST_ROUNDS):
        norm = float(np.linalg.norm(space.group_norms * x))
        nothing = np.zeros((1, len(x)))
        blocks = [
            *space.inner_cones(x),
            Cones(np.diag(space.group_norms / norm)[None], extras=((NORM, 1.0),)),
            Cones.linear(nothing, 1.0, ((NORM, -norm / most_norm),)),
            Cones.linear(nothing, 1 - max(0.01, least / worst), ((PUSH, 1.0),)),
        ]
        for aims, push in ((held, False), (pushed, True)):
            for aim in aims:
                level, channel = aim.level * worst if push else aim.target, aim.demand.channel
                blocks += aim.demand.side_cones(x)
                blocks += [
                    _cones(ratios, channel, reference, x, level, push=push)
                    for ratios in aim.demand.ratios(x)
                ]
        costs = {PUSH: 1.0, NORM: _PRICE_OF_NORM if pushed else 1.0}
        program = assemble(blocks, tangent(reference.beam_rows, x)[0], costs)
        # While the directions are far from complete, a large program is not worth finishing.
        large = program.g.size * len(x) > _LARGE_WORK
        closeness = options.closeness * (3 if large else 1)
        rough = large and overshoot > 10 * closeness
        tolerance = min(overshoot / 30, 1e-3) if rough else _TOLERANCE
        found = program.solve(reference.backend, tolerance)
        if found.status not in ("optimal", "stalled") or not found.error < _USABLE_ERROR:
            break

        extras = dict(zip(extra_names(blocks), found.x[len(x) :].tolist(), strict=True))
        x = space.nearest(found.x[: len(x)])
        x /= reference.beam_size(x)
        for aim in held + pushed:
            aim.demand.moved(extras)
        promised = worst * (1 + extras[PUSH])
        kept = [a.demand.examine(x, a.target) / max(a.level, a.target) for a in held]
        reached = [a.demand.examine(x, a.level * promised) / a.level for a in pushed]
        worst = max([*reached, least]) if pushed else 1.0
        binds = extras[NORM] * norm > 0.999 * most_norm
        now = Settled(x, max(kept, default=0.0), worst, binds)

        overshoot = max(now.held, worst / promised if pushed else 0) - 1
        idle += 1
        if best is None or now.rank <= best.rank:
            best, idle = now, 0
            options.watch(best)
        cost = promised if pushed else extras[NORM] * norm
        holds = now.keeps_limits and (not pushed or worst <= promised * (1 + closeness))
        steady = cost >= last_cost * (1 - closeness)
        decided = (now.keeps_limits and worst <= enough) or (
            decide and steady and promised > enough
        )
        if holds and steady and not rough:
            # An earlier round may be a hair lower, but only this one is the most efficient.
            return (
                now
                if now.pushed <= best.pushed * (1 + closeness) or not best.keeps_limits
                else best
            )
        if decided or idle > _MOST_IDLE_ROUNDS:
            break
        last_cost = cost
    return best

"""Picks the route to a design from the structure of the problem."""

from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.solve import convex
from beamsmith.solve.nonconvex import nonconvex_design
from beamsmith.solve.run import Run


def auto_design(problem: Problem, run: Run) -> Outcome:
    if convex.obstacle(problem) is None:
        return convex.convex_then_search(problem, run, nonconvex_design)
    return nonconvex_design(problem, run)

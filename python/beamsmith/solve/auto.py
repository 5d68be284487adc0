"""Picks the route to a design from the structure of the problem."""

from dataclasses import replace

from beamsmith.problem.outcome import Outcome
from beamsmith.problem.problem import Problem
from beamsmith.solve import convex
from beamsmith.solve.run import Run
from beamsmith.solve.searching import search_design


def auto_design(problem: Problem, run: Run) -> Outcome:
    if convex.obstacle(problem) is None:
        return convex.convex_then_search(problem, run)
    run.method = "cmaes"
    return replace(search_design(problem, run), method="cmaes")

"""Keeps a task's figures free of what other tasks have done before it."""

from dataclasses import replace

from beamsmith.problem.problem import Problem


def isolated(problem: Problem) -> Problem:
    """The problem as a worker on another machine receives it: with no wires solved yet.

    A wire model solves its first weights alone and later ones feed by feed, which round
    differently. In a shared model, the last digits would depend on which task came first.
    """
    return replace(problem, _recent=[]) if len(problem.antenna.lengths) else problem

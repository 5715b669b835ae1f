"""Comparing solvers fairly: by the evaluations that each needs to reach the same accuracy.

A *solver* here is any function ``solver(value_and_grad, problem)``. Evaluations are counted
outside it, so its own bookkeeping and stopping rule play no part.

>>> from optlib import minimize, problems
>>> def bfgs(fun, problem):
...     minimize(fun, problem.x0, jac=True, gtol=0)
>>> 20 < cost_to_solve(bfgs, problems.rosenbrock) < 100
True
>>> performance_profile({"a": [10, 30], "b": [20, np.inf]}, taus=[1, 2])
{'a': array([1., 1.]), 'b': array([0. , 0.5])}
"""

import contextlib
import math
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from optlib import checks
from optlib.arrays import Vector
from optlib.problems import Problem, mgh

__all__ = ["cost_ratio", "cost_to_solve", "gap_history", "mgh_cases", "performance_profile"]

Solver: TypeAlias = Callable[[Callable[[Vector], tuple[float, Vector]], Problem], Any]


class _Stop(BaseException):
    """The target is reached, or the budget spent. No solver may take it for an error in f."""


def mgh_cases(factors: Sequence[float] = (1, 10, 100)) -> list[Problem]:
    """The Moré–Garbow–Hillstrom problems, each from several multiples of its standard start.

    A start of zero becomes the factor in every entry. A case is left out if f or its gradient
    overflows at the start, or if the start is already a minimizer.

    >>> [case.name for case in mgh_cases()[:3]]
    ['Rosenbrock ×1', 'Rosenbrock ×10', 'Rosenbrock ×100']
    """
    cases = []
    for problem in mgh.all_problems():
        for factor in factors:
            x0 = factor * problem.x0 if problem.x0.any() or factor == 1 else problem.x0 + factor
            f, g = problem.value_and_grad(x0)
            if np.isfinite(f) and np.isfinite(g).all() and f > (problem.fmin or 0.0) + 1e-20:
                cases.append(replace(problem, x0=x0, name=f"{problem.name} ×{factor:g}"))
    return cases


def cost_to_solve(
    solver: Solver, problem: Problem, *, tau: float = 1e-7, budget: int = 5000
) -> float:
    """Evaluations until f − f* ≤ τ (f₀ − f*); infinite if the solver stops first, or overspends.

    >>> from optlib.problems import rosenbrock
    >>> def lucky(value_and_grad, problem):
    ...     value_and_grad(problem.x0), value_and_grad(problem.xmin)
    >>> cost_to_solve(lucky, rosenbrock)
    2
    """
    if problem.fmin is None:
        raise ValueError(f"The problem {problem.name!r} has no known minimum, fmin.")
    target = problem.fmin + checks.tolerance(tau, "tau") * (problem.f(problem.x0) - problem.fmin)
    calls, cost = 0, math.inf

    def counted(x: Vector) -> tuple[float, Vector]:
        nonlocal calls, cost
        calls += 1
        f, g = problem.value_and_grad(x)
        if f <= target:
            cost = calls
        if f <= target or calls >= budget:
            raise _Stop
        return f, g

    with warnings.catch_warnings(), contextlib.suppress(_Stop):
        warnings.simplefilter("ignore")  # some solvers warn of every overflow
        solver(counted, problem)
    return cost


def gap_history(
    solver: Solver, problem: Problem, *, tau: float = 1e-7, budget: int = 5000
) -> Vector:
    """The least (f − f*)/(f₀ − f*) so far, after each evaluation that `cost_to_solve` allows.

    >>> from optlib.problems import rosenbrock
    >>> def lucky(value_and_grad, problem):
    ...     value_and_grad(problem.x0), value_and_grad([9, 9]), value_and_grad(problem.xmin)
    >>> gap_history(lucky, rosenbrock)
    array([1., 1., 0.])
    """
    values = []

    def recorded(x: Vector) -> tuple[float, Vector]:
        f, g = problem.value_and_grad(x)
        values.append(f)
        return f, g

    cost_to_solve(solver, replace(problem, joint=recorded), tau=tau, budget=budget)
    return (np.fmin.accumulate(values) - problem.fmin) / (problem.f(problem.x0) - problem.fmin)


def cost_ratio(costs: Sequence[float], others: Sequence[float]) -> float:
    """The geometric mean of cost / other cost, over the problems that both solved.

    >>> round(cost_ratio([10, 40, np.inf], [20, 20, 5]), 6)
    1.0
    """
    a, b = np.asarray(costs, dtype=float), np.asarray(others, dtype=float)
    both = np.isfinite(a) & np.isfinite(b)
    return float(np.exp(np.mean(np.log(a[both] / b[both])))) if both.any() else math.nan


def performance_profile(
    costs: Mapping[str, Sequence[float]], taus: Sequence[float] | Vector
) -> dict[str, Vector]:
    """Dolan and Moré's ρ(τ): the share of problems solved within τ times the best solver's cost.

    Args:
        costs: For each solver, its cost on each problem, infinite where it failed.
        taus: The factors τ ≥ 1 at which to evaluate the profile.

    >>> performance_profile({"a": [10, 30], "b": [20, np.inf]}, taus=[1, 2])
    {'a': array([1., 1.]), 'b': array([0. , 0.5])}
    """
    if len({len(row) for row in costs.values()}) != 1:
        raise ValueError("costs must give every solver one cost for each problem.")
    table = np.array(list(costs.values()), dtype=float)
    limits = np.multiply.outer(np.asarray(taus, dtype=float), table.min(axis=0))
    return {
        name: np.mean(np.isfinite(row) & (row <= limits), axis=-1)
        for name, row in zip(costs, table, strict=True)
    }

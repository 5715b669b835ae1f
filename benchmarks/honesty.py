"""Whole runs, with every option at its default: their cost, and the truth of their verdicts."""

import math
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from benchmarks.solvers import PAIRS, run_optlib, run_scipy
from benchmarks.tables import Row
from optlib.comparison import cost_ratio
from optlib.problems import Problem

TOLERANCE = 1e-5


def _lowest_from(x: np.ndarray, problem: Problem) -> float:
    """The lowest f that SciPy's solvers see when sent on from x with no stopping rule."""
    lowest = problem.f(x)

    def watched(z: np.ndarray) -> tuple[float, np.ndarray]:
        nonlocal lowest
        f, g = problem.value_and_grad(z)
        lowest = f if f < lowest else lowest
        return f, g

    for method in ("BFGS", "trust-exact"):
        run_scipy(method, watched, replace(problem, x0=x), gtol=0, maxiter=200)
    return lowest


def verdict(result: Any, problem: Problem) -> str:
    """Whether what a solver claimed is borne out."""
    if result is None:
        return "raised an error"
    f = problem.f(result.x)
    assert problem.fmin is not None
    size = min(max(abs(problem.fmin), 1.0), problem.f(problem.x0) - problem.fmin)
    if f - problem.fmin <= 1e-3 * TOLERANCE * size:
        return "success" if result.success else "false failure"
    if not result.success:
        return "failure"
    lower = f - _lowest_from(result.x, problem) if math.isfinite(f) else math.inf
    return "success" if lower <= TOLERANCE * max(abs(f), 1.0) else "false success"


class Outcome(NamedTuple):
    """One run: its verdict, the calls of f counted outside it, and the f that it ended with."""

    verdict: str
    calls: int
    f: float


def outcome(run: Any, method: str, problem: Problem, gradient: bool) -> Outcome:
    calls = 0

    def counted(x: np.ndarray) -> Any:
        nonlocal calls
        calls += 1
        return problem.value_and_grad(x) if gradient else problem.f(x)

    result = run(method, counted, problem, jac=gradient)
    return Outcome(verdict(result, problem), calls, problem.f(result.x) if result else math.nan)


def _both_solve(a: Outcome, b: Outcome) -> bool:
    same_minimum = abs(a.f - b.f) <= TOLERANCE * max(abs(a.f), 1.0)
    return a.verdict == b.verdict == "success" and same_minimum


def whole_runs(cases: list[Problem], gradient: bool = True) -> list[Row]:
    """A row for each pair. SciPy's trust-exact can't run without a gradient."""
    rows = []
    for ours, theirs in PAIRS.items():
        if not gradient and ours == "trust-region":
            continue
        a = [outcome(run_optlib, ours, case, gradient) for case in cases]
        b = [outcome(run_scipy, theirs, case, gradient) for case in cases]
        both = [i for i in range(len(cases)) if _both_solve(a[i], b[i])]
        worst = max(both, key=lambda i: a[i].calls / b[i].calls)
        row: Row = {"optlib / SciPy": f"{ours} / {theirs}"}
        row["cost ratio"] = cost_ratio([a[i].calls for i in both], [b[i].calls for i in both])
        row[f"both solve, of {len(cases)}"] = len(both)
        for kind in ("success", "false success", "failure", "false failure", "raised an error"):
            row[kind] = " / ".join(str(sum(run.verdict == kind for run in side)) for side in (a, b))
        row["worst ratio"] = f"{a[worst].calls / b[worst].calls:.1f} ({cases[worst].name})"
        errors = [(c.name, run.verdict) for c, run in zip(cases, a, strict=True)]
        row["optlib's errors"] = "; ".join(f"{name} ({v})" for name, v in errors if "false" in v)
        rows.append(row)
    return rows

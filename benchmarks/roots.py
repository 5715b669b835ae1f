"""Whole calls of ``find_root`` with only a bracket, beside SciPy's ``brentq``."""

import math
from collections.abc import Callable, Iterator
from typing import Any, TypeAlias

import numpy as np
from scipy import optimize, special

from benchmarks.tables import Row
from optlib import find_root
from optlib.comparison import cost_ratio

#: A function and a bracket.
Case: TypeAlias = tuple[Callable[[float], float], float, float]

#: The options of ``find_root`` and of ``brentq`` in each comparison.
SETTINGS: dict[str, tuple[dict[str, Any], dict[str, Any]]] = {
    "defaults": ({}, {}),
    "both at optlib's tolerance": ({}, {"xtol": 1e-20, "rtol": 1e-12}),
    "both at xtol = 1e-6": ({"xtol": 1e-6}, {"xtol": 1e-6}),
}


def with_each(f: Callable[..., float], values: Any, a: float, b: float) -> list[Case]:
    """The cases f(x, c) = 0 over [a, b], for each value of c."""

    def case(c: float) -> Case:
        return lambda x: f(x, c), a, b

    return [case(c) for c in values]


def with_brackets(roots: list[Case], rng: np.random.Generator) -> Iterator[Case]:
    """Each function over its own bracket, and over five drawn between that and the root."""
    for f, a, b in roots:
        root = optimize.bisect(f, a, b)
        for left, right in [(1, 1), *rng.uniform(0.05, 1, (5, 2))]:
            yield f, root + left * (a - root), root + right * (b - root)


def smooth() -> list[Case]:
    """Simple roots of everyday equations."""
    return [
        (lambda x: 3 * x - 1, -2, 5),
        (lambda x: x * x - 2, 0, 2),
        (lambda x: x**3 - 2 * x - 5, 1, 4),
        (lambda x: x**5 - x - 1, 1, 3),
        (lambda x: math.cos(x) - x, -1, 2),
        (lambda x: x * math.exp(x) - 3, 0, 3),
        (lambda x: math.log(x) + x - 4, 0.1, 10),
        (lambda x: math.sqrt(x) - 3, 0, 50),
        (lambda x: x - 0.8 * math.sin(x) - 1, 0, math.pi),  # Kepler's equation
        (lambda x: math.tan(x) - x, 4, 4.7),
        (lambda x: (x - 5) * math.exp(x) + 5, 1, 8),  # Wien's displacement law
        (lambda x: sum(20 / (1 + x) ** k for k in range(1, 9)) - 100, 0, 1),  # a rate of return
        (lambda x: special.ndtr(x) - 0.975, -5, 5),
        (lambda x: special.gammainc(3, x) - 0.5, 0, 20),
        (special.j0, 1, 4),
        (special.digamma, 0.2, 6),
        (math.sin, -1, 2),
        (math.expm1, -3, 2),
    ]


def families() -> list[Case]:
    """Families after those of Alefeld, Potra and Shi, whose Algorithm 748 was tested on them."""

    def poles(x: float) -> float:
        return sum((2 * i - 5) ** 2 / (x - i * i) ** 3 for i in range(1, 21))

    few = [1, 2, 5, 10, 20]
    return [
        *((poles, n * n + 1e-9, (n + 1) ** 2 - 1e-9) for n in (1, 3, 5, 7, 9)),
        *with_each(lambda x, n: x * math.exp(-n * x), [1, 2, 3], -9, 31),
        *with_each(lambda x, n: x**n - 0.2, [4, 6, 8, 10, 12], 0, 5),
        *with_each(lambda x, n: x**n - 1, [8, 10, 12, 14], -0.95, 4.05),
        *with_each(lambda x, n: 2 * x * math.exp(-n) - 2 * math.exp(-n * x) + 1, few, 0, 1),
        *with_each(lambda x, n: (1 + (1 - n) ** 2) * x - (1 - n * x) ** 2, [5, 10, 20], 0, 1),
        *with_each(lambda x, n: x * x - (1 - x) ** n, few, 0, 1),
        *with_each(lambda x, n: (1 + (1 - n) ** 4) * x - (1 - n * x) ** 4, few, 0, 1),
        *with_each(lambda x, n: math.exp(-n * x) * (x - 1) + x**n, few, 0, 1),
        *with_each(lambda x, n: (n * x - 1) / ((n - 1) * x), [2, 5, 15, 20], 0.01, 1),
        *with_each(lambda x, n: x ** (1 / n) - n ** (1 / n), [2, 3, 7, 15, 33], 1, 100),
        (lambda x: x / 1.5 + math.sin(x) - 1 if x > 0 else -1, -1e4, 1.5),
    ]


def multiple() -> list[Case]:
    """Roots of odd multiplicity, at zero and away from it."""
    return [
        *with_each(lambda x, m: x**m, [3, 9], -1, 4),
        *with_each(lambda x, m: (x - 0.7) ** m * math.exp(x), [3, 5, 15], -1, 3),
    ]


def steep_or_flat() -> list[Case]:
    """Near-steps, vertical tangents, kinks, long tails and underflow."""
    return [
        *with_each(lambda x, c: math.tanh(c * (x - 0.3)), [10, 1e3, 1e6], -1, 2),
        *with_each(lambda x, c: math.atan(c * (x - 0.3)) + 1, [10, 1e4], -1, 2),
        *with_each(lambda x, c: math.exp(-x) - c, [1e-3, 1e-12], 0, 50),
        (lambda x: math.cbrt(x - 0.3), -1, 2),
        (lambda x: max(x - 0.3, 20 * (x - 0.3)), -1, 2),
        (lambda x: x * math.exp(-1 / x**2) if x else 0.0, -1, 4),
    ]


def wide() -> list[Case]:
    """Brackets that are a million or more times the size of the root."""
    return [
        (lambda x: x * x - 2, 0, 1e8),
        (lambda x: math.log(x) - 1, 1e-6, 1e6),
        (lambda x: x + math.sin(x) - 2, -1e9, 1e9),
        (lambda x: 1 / x - 7, 1e-9, 1e6),
        (lambda x: math.asinh(x) - 3, -1e8, 1e9),
    ]


def cases(seed: int = 0) -> dict[str, list[Case]]:
    """All the cases, by kind."""
    rng = np.random.default_rng(seed)
    return {
        "smooth": list(with_brackets(smooth(), rng)),
        "Alefeld–Potra–Shi": families(),
        "multiple": list(with_brackets(multiple(), rng)),
        "steep or flat": list(with_brackets(steep_or_flat(), rng)),
        "wide": list(with_brackets(wide(), rng)),
    }


def calls(case: Case, ours: dict[str, Any], theirs: dict[str, Any]) -> tuple[float, float]:
    """The calls of f by each side, its verdict included, or infinity if it fails."""
    f, a, b = case
    result = find_root(f, bracket=(a, b), **ours)
    _, peer = optimize.brentq(f, a, b, maxiter=500, full_output=True, disp=False, **theirs)
    return (
        result.nfev if result.success else math.inf,
        peer.function_calls if peer.converged else math.inf,
    )


def costs() -> list[Row]:
    """A row for each kind of case and one for all: optlib's calls over those of ``brentq``."""
    kinds = cases()
    kinds["all"] = [case for group in kinds.values() for case in group]
    rows = []
    for kind, group in kinds.items():
        row: Row = {"roots": kind, "cases": len(group)}
        for name, options in SETTINGS.items():
            a, b = np.transpose([calls(case, *options) for case in group])
            row[f"{name}: geometric mean, total, worst"] = (
                f"{cost_ratio(list(a), list(b)):.2f}, {a.sum() / b.sum():.2f}, {max(a / b):.2f}"
            )
        rows.append(row)
    return rows

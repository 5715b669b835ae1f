"""`least_squares` beside SciPy's trf, with no Jacobian on either side."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from numpy import exp
from scipy import optimize

from benchmarks.nist import Fit
from benchmarks.tables import Row
from optlib import least_squares, problems
from optlib.arrays import Vector
from optlib.comparison import cost_ratio, mgh_cases

TIGHT = {"ftol": 1e-15, "xtol": 1e-15, "gtol": 1e-15, "max_nfev": 10_000}
T = np.linspace(0.05, 5, 60)


def _peak(t: Vector, height: float, centre: float, width: float) -> Any:
    return height * exp(-(((t - centre) / width) ** 2) / 2)


CURVES: dict[str, tuple[Callable[[Vector], Any], list[float]]] = {
    "decay": (lambda p: p[0] * exp(-p[1] * T) + p[2], [3, 1.3, 0.5]),
    "two decays": (lambda p: p[0] * exp(-p[1] * T) + p[2] * exp(-p[3] * T), [3, 2.5, 1, 0.3]),
    "stretched decay": (lambda p: p[0] * exp(-((T / p[1]) ** p[2])), [200, 1.5, 0.6]),
    "ringing": (lambda p: p[0] * np.sin(p[1] * T + p[2]) * exp(-p[3] * T), [2, 2, 0.6, 0.2]),
    "Hill": (lambda p: p[0] / (1 + (p[1] / T) ** p[2]) + p[3], [100, 1.5, 2, 5]),
    "Michaelis–Menten": (lambda p: p[0] * T / (p[1] + T), [2e-6, 0.7]),
    "Gompertz": (lambda p: p[0] * exp(-p[1] * exp(-p[2] * T)), [1e4, 5, 1]),
    "Arrhenius": (lambda p: p[0] * exp(-p[1] / (280 + 16 * T)), [1e8, 6000]),
    "Lorentzian": (lambda p: p[0] / (1 + ((T - p[1]) / p[2]) ** 2) + p[3], [5, 2, 0.5, 1]),
    "two peaks": (lambda p: _peak(T, *p[:3]) + _peak(T, *p[3:]), [5, 1.5, 0.4, 3, 3, 0.6]),
}


def _misfit(curve: Callable[[Vector], Any], y: Vector, p: Vector) -> Any:
    return curve(p) - y


def synthetic_fits(seed: int) -> list[Fit]:
    """Each curve at three levels of noise, from three starts within 30% of the truth."""
    rng, fits = np.random.default_rng(seed), []
    for name, (curve, parameters) in CURVES.items():
        truth = np.array(parameters, dtype=float)
        for noise in np.repeat([1e-4, 1e-2, 1e-1], 3):
            y = curve(truth) + noise * np.ptp(curve(truth)) * rng.normal(size=T.size)
            x0 = truth * rng.uniform(0.7, 1.3, truth.size)
            fits.append(Fit(f"{name}, noise {noise:g}", partial(_misfit, curve, y), x0))
    return fits


def _trf(fit: Fit, **options: Any) -> tuple[float, int, Vector]:
    """The final ½‖r‖², every call of the residuals, and the final x."""
    calls = [0]

    def counted(x: Vector) -> Vector:
        calls[0] += 1
        return fit.residual(x)

    try:
        result = optimize.least_squares(counted, fit.x0.copy(), **options)
    except (ValueError, np.linalg.LinAlgError):
        return np.inf, calls[0], np.nan * fit.x0
    return result.cost, calls[0], result.x


def _row(label: str, fits: list[Fit]) -> Row:
    """A side solves a case if its f is within a millionth of the lowest that any run found."""
    costs = np.empty((3, len(fits)))
    for k, fit in enumerate(fits):
        ours = least_squares(fit.residual, fit.x0, maxfev=100_000)
        runs = [(ours.fun, ours.nfev), _trf(fit, **TIGHT)[:2], _trf(fit)[:2]]
        enough = min(f for f, _ in runs) * (1 + 1e-6) + 1e-18
        costs[:, k] = [calls if f <= enough else np.inf for f, calls in runs]
    a, tight, default = map(list, costs)
    ratios = np.where(np.isfinite(costs[:2]).all(axis=0), costs[0] / costs[1], 0)
    return {
        "cases": f"{len(fits)} {label}",
        "over tight trf": cost_ratio(a, tight),
        "over default trf": cost_ratio(a, default),
        "solved: optlib / tight / default": " / ".join(map(str, np.isfinite(costs).sum(axis=1))),
        "worst over tight": f"{ratios.max():.1f} ({fits[int(ratios.argmax())].name})",
    }


def costs(seed: int, nist: list[Fit]) -> list[Row]:
    """The ratios of calls. Without ``nist``, the four of its sets that optlib holds stand in."""
    sets = problems.curve_fits()
    held = [Fit(p.name, p.residual, x0) for p in sets for x0 in p.starts if p.residual]
    mgh = [Fit(p.name, p.residual, p.x0) for p in mgh_cases() if p.residual]
    return [_row("NIST", nist or held), _row("MGH", mgh), _row("synthetic", synthetic_fits(seed))]


def digits(nist: list[Fit]) -> list[Row]:
    """The correct digits in the worst parameter of each run, up to the 11 that are certified."""
    ours = [least_squares(fit.residual, fit.x0) for fit in nist]
    answers, deviations = [fit.certified for fit in nist], [fit.deviations for fit in nist]
    compared: dict[str, Any] = {
        "optlib": ([result.x for result in ours], answers),
        "tight trf": ([_trf(fit, **TIGHT)[2] for fit in nist], answers),
        "default trf": ([_trf(fit)[2] for fit in nist], answers),
        "optlib's standard errors": ([result.standard_errors for result in ours], deviations),
    }
    rows: list[Row] = []
    for label, (found, right) in compared.items():
        errors = [np.abs(np.abs(x / true) - 1).max() for x, true in zip(found, right, strict=True)]
        good = -np.log10(np.clip(np.nan_to_num(errors, nan=1.0), 1e-11, 1))
        counts = {f"{k} digits": int(np.sum(good >= k)) for k in (4, 6)}
        rows.append({f"of {len(nist)} runs": label, **counts, "mean": float(good.mean())})
    return rows

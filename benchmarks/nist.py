"""NIST's 27 nonlinear regressions, from the .dat files of its Statistical Reference Datasets."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy import arctan, cos, exp, pi, sin

from optlib.arrays import Vector


class Fit(NamedTuple):
    name: str
    residual: Callable[[Vector], Vector]
    x0: Vector
    certified: Vector | None = None
    deviations: Vector | None = None  # the certified standard errors


def _ratio(b: Vector, x: Vector) -> Any:
    top = len(b) // 2 + 1
    return np.polyval(b[:top][::-1], x) / np.polyval([*b[top:][::-1], 1], x)


def _enso(b: Vector, x: Vector) -> Any:
    waves = [(12, *b[1:3]), b[3:6], b[6:9]]
    return b[0] + sum(c * cos(2 * pi * x / T) + s * sin(2 * pi * x / T) for T, c, s in waves)


def _gauss(b: Vector, x: Vector) -> Any:
    return b[0] * exp(-b[1] * x) + sum(
        a * exp(-((x - c) ** 2) / w**2) for a, c, w in (b[2:5], b[5:])
    )


CURVES: dict[str, Callable[..., Any]] = {  # by a set's name, less any final digit if need be
    "Bennett5": lambda b, x: b[0] * (b[1] + x) ** (-1 / b[2]),
    "BoxBOD": lambda b, x: b[0] * (1 - exp(-b[1] * x)),
    "Chwirut": lambda b, x: exp(-b[0] * x) / (b[1] + b[2] * x),
    "DanWood": lambda b, x: b[0] * x ** b[1],
    "ENSO": _enso,
    "Eckerle4": lambda b, x: b[0] / b[1] * exp(-0.5 * ((x - b[2]) / b[1]) ** 2),
    "Gauss": _gauss,
    "Hahn1": _ratio,
    "Kirby2": _ratio,
    "Lanczos": lambda b, x: sum(a * exp(-k * x) for a, k in b.reshape(3, 2)),
    "MGH09": lambda b, x: b[0] * (x**2 + x * b[1]) / (x**2 + x * b[2] + b[3]),
    "MGH10": lambda b, x: b[0] * exp(b[1] / (x + b[2])),
    "MGH17": lambda b, x: b[0] + b[1] * exp(-x * b[3]) + b[2] * exp(-x * b[4]),
    "Misra1a": lambda b, x: b[0] * (1 - exp(-b[1] * x)),
    "Misra1b": lambda b, x: b[0] * (1 - (1 + b[1] * x / 2) ** -2),
    "Misra1c": lambda b, x: b[0] * (1 - (1 + 2 * b[1] * x) ** -0.5),
    "Misra1d": lambda b, x: b[0] * b[1] * x / (1 + b[1] * x),
    "Nelson": lambda b, x1, x2: b[0] - b[1] * x1 * exp(-b[2] * x2),  # of log y
    "Rat42": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)),
    "Rat43": lambda b, x: b[0] / (1 + exp(b[1] - b[2] * x)) ** (1 / b[3]),
    "Roszman1": lambda b, x: b[0] - b[1] * x - arctan(b[2] / (x - b[3])) / pi,
    "Thurber": _ratio,
}


def _read(file: Path) -> list[Fit]:
    text, name = file.read_text(encoding="ascii"), file.stem
    curve = CURVES.get(name) or CURVES[name[:-1]]
    *starts, certified, deviations = np.loadtxt(re.findall(r"\n +b\d+ =(.*)", text)).T
    y, *x = np.loadtxt(text[text.rindex("Data:") :].splitlines()[1:]).T
    y = np.log(y) if name == "Nelson" else y
    return [
        Fit(f"{name}, start {k}", lambda b: curve(b, *x) - y, x0, certified, deviations)
        for k, x0 in enumerate(starts, 1)
    ]


def nist_fits(folder: Path) -> list[Fit]:
    """Each set in ``folder``, from both of its starts."""
    if not (files := sorted(folder.glob("*.dat"))):
        raise SystemExit(f"There are no .dat files in {folder}.")
    return [fit for file in files for fit in _read(file)]

"""Checks on what callers pass in. A wrong call raises an error that names the argument."""

import difflib
import math
import numbers
from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from optlib.arrays import Vector


def real_array(value: Any, name: str) -> Vector:
    """Return a fresh float64 copy of ``value``, refusing anything but real numbers."""
    try:
        array = np.asarray(value)
        if value is not None and array.dtype.kind in "fiubO":
            return np.array(array, dtype=float)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} must hold real numbers: {error}") from None
    found = "complex values" if array.dtype.kind == "c" else f"{value!r:.60}"
    raise TypeError(f"{name} must hold real numbers, not {found}.")


def real_sparse(value: Any, name: str) -> sparse.csr_array:
    """`real_array` for a sparse matrix, which stays sparse."""
    matrix = sparse.csr_array(value, copy=True)
    matrix.data = real_array(matrix.data, name)
    return matrix


def real_number(value: Any, name: str) -> float:
    """Return ``value`` as a float. An array with one entry counts as a number."""
    if isinstance(value, float):
        return float(value)
    array = real_array(value, name)
    if array.size != 1:
        raise ValueError(f"{name} must be one number, not an array of shape {array.shape}.")
    return float(array.item())


def finite_vector(value: Any, name: str) -> Vector:
    """Return a number or a sequence of numbers as a fresh, finite float64 vector."""
    vector = np.atleast_1d(real_array(value, name))
    if vector.ndim != 1 or vector.size == 0:
        raise ValueError(f"{name} must be a non-empty vector, but has shape {vector.shape}.")
    if not np.isfinite(vector).all():
        raise ValueError(f"{name} must be finite, but holds NaN or infinity.")
    return vector


def tolerance(value: Any, name: str) -> float:
    """Return a finite number that is zero or more."""
    number = real_number(value, name)
    if not 0 <= number < math.inf:
        raise ValueError(f"{name} must be finite and not negative, but is {number}.")
    return number


def positive(value: Any, name: str) -> float:
    """Return a finite number above zero."""
    number = real_number(value, name)
    if not 0 < number < math.inf:
        raise ValueError(f"{name} must be positive and finite, but is {number}.")
    return number


def count(value: Any, name: str, least: int = 0) -> int:
    """Return a whole number that is at least ``least``. ``1e4`` counts as whole."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, not {value!r}.")
    number = float(value)
    if not number.is_integer() or number < least:
        raise ValueError(f"{name} must be a whole number, {least} or more, but is {value}.")
    return int(number)


def function(value: Any, name: str) -> None:
    """Refuse anything that can't be called."""
    if not callable(value):
        raise TypeError(f"{name} must be a function, not {type(value).__name__}.")


def piece(value: Any, name: str) -> None:
    """Refuse anything but a function or an instance that can be called."""
    function(value, name)
    if isinstance(value, type):
        raise TypeError(f"{name} must be an instance: write {value.__name__}(), with brackets.")


def suggestion(word: str, known: Iterable[str]) -> str:
    """Name the nearest known word, and list them all."""
    names = list(known)
    nearest = [name for name in names if word.startswith(f"{name}-")]
    nearest += difflib.get_close_matches(word, names, n=1, cutoff=0.5)
    guess = f"Did you mean {nearest[0]!r}? " if nearest else ""
    return f"{guess}The choices are: {', '.join(names)}."


def known_options(given: Iterable[str], known: Iterable[str]) -> None:
    """Refuse an option that doesn't exist, and suggest the nearest."""
    names = list(known)
    for name in given:
        if name in ("bounds", "constraints"):
            raise ValueError(
                f"{name} is not supported: optlib solves unconstrained problems. Change variables "
                "(x = exp(u) keeps x positive), or use a constrained solver such as SciPy's."
            )
        if name not in names:
            raise TypeError(f"Unknown option {name!r}. {suggestion(name, names)}")


def spelling(name: str) -> str:
    """A name in lower case, with hyphens between its words."""
    return name.strip().lower().replace("_", "-").replace(" ", "-")


def choice(value: Any, name: str, known: Iterable[str]) -> str:
    """Match a name in any letter case, or suggest the nearest."""
    names = list(known)
    if not isinstance(value, str):
        raise TypeError(f"{name} must be one of {', '.join(names)}, not {value!r}.")
    word = spelling(value)
    for candidate in names:
        if word == candidate.lower():
            return candidate
    raise ValueError(f"Unknown {name} {value!r}. {suggestion(word, names)}")


def left_domain(error: Exception) -> bool:
    """Whether ``error`` is how ``math`` or a matrix routine says that there is no finite answer."""
    wordings = (
        "math domain error",
        "expected a positive",
        "expected a nonnegative",
        "infs or NaNs",
    )
    return isinstance(error, ArithmeticError | np.linalg.LinAlgError) or (
        isinstance(error, ValueError) and any(words in str(error) for words in wordings)
    )

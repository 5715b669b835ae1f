"""The textbook root finders give the textbook's iterates."""

import math
from itertools import islice, permutations

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import elementwise

from optlib.scalar import (
    bisection,
    chandrupatla,
    inverse_quadratic,
    newton,
    secant,
    slope_bisection,
)


def take(iterates, n):
    return list(islice(iterates, n))


def test_secant_on_the_square_root_of_two():
    x = take(secant(lambda x: x * x - 2, 1.4, 1.5), 6)
    assert x == approx([1.4, 1.5, 1.413793103, 1.414201183, 1.414213564, 1.414213562], abs=6e-10)


@pytest.mark.parametrize(("m", "factor"), [(2, 1 / 2), (4, 3 / 4)])
def test_newton_contracts_by_a_fixed_factor_at_a_multiple_root(m, factor):
    x = np.array(take(newton(lambda x: x**m, lambda x: m * x ** (m - 1), 5.0), 20))
    assert x[1:] / x[:-1] == approx(factor, rel=1e-14)


@pytest.mark.parametrize(
    ("f", "fprime", "first", "root"),
    [
        (math.log, lambda x: 1 / x, [0.1, 0.3302585, 0.6961452], 1),
        (lambda x: x**0.5 - 2, lambda x: 0.5 / x**0.5, [10, 2.6491106, 3.8613248], 4),
    ],
)
def test_newton_known_iterates(f, fprime, first, root):
    x = take(newton(f, fprime, first[0]), 9)
    assert x[:3] == approx(first, abs=6e-8)
    assert x[-1] == approx(root, rel=1e-14)


@pytest.mark.parametrize("method", [bisection, slope_bisection])
def test_three_bisections_of_the_slope(method):
    assert take(method(lambda x: x - 1, 0, 1000), 4)[3] == (0, 62.5, 125)


def test_bisection_keeps_the_root_and_needs_the_predicted_number_of_steps():
    rng = np.random.default_rng(0)
    for _ in range(100):
        a, root, b = np.sort(rng.uniform(-9, 9, 3))
        sign, delta = rng.choice([-1, 1]), 10 ** rng.uniform(-9, -2)
        n = math.ceil(math.log2((b - a) / delta))
        brackets = take(bisection(lambda x, r=root, s=sign: s * math.atan(x - r), a, b), n + 1)
        assert all(left <= root <= right for left, _, right in brackets)
        assert brackets[n].width <= delta < brackets[n - 1].width


def test_generators_end_when_they_cannot_go_on():
    assert list(newton(math.cosh, math.sinh, 0.0)) == [0]
    assert list(secant(math.cosh, -1.0, 1.0)) == [-1, 1]
    assert list(bisection(math.sin, -1, 1)) == [(-1, 0, 1)]
    assert list(bisection(lambda x: x * x - 2, 1, 2))[-1].width == approx(2.0**-52, abs=0)
    assert list(chandrupatla(math.sin, -1, 1)) == [(-1, 1, 1), (0, 0, 1)]
    assert len(list(chandrupatla(math.cosh, -1, 1))) == 1
    assert list(chandrupatla(lambda x: x * x - 2, 1, 2, tol=0))[-1].width == 2.0**-52


@pytest.mark.parametrize("height", [1e-300, 1, 1e300])
def test_inverse_interpolation_is_exact_for_a_quadratic_inverse(height):
    for values in permutations([-1.0, 0.5, 3.0]):
        samples = [(7 + 2 * v + 0.3 * v * v, height * v) for v in values]
        assert inverse_quadratic(*samples) == approx(7, rel=1e-14)


def test_chandrupatla_takes_the_steps_of_scipys_implementation():
    ours, theirs = [], []
    take(chandrupatla(lambda x: ours.append(x) or math.exp(x) - 20, -9, 30), 10)
    elementwise.find_root(lambda x: theirs.append(x.item()) or np.exp(x) - 20, (-9, 30))
    assert ours == approx(theirs[:11], rel=1e-12)


@pytest.mark.parametrize("power", [0.3, 1, 1.3, 1.5, 3])
def test_chandrupatla_keeps_the_root_and_its_schedule(power):
    """For the powers 1.3 and 1.5 the quadratic is monotone even where it gains little."""
    for a in np.linspace(-9, -0.1, 40):
        steps = chandrupatla(lambda x: math.copysign(abs(x) ** power, x), a, 2, tol=1e-30)
        for k, (left, x, right) in enumerate(take(steps, 100)):
            assert left <= 0 <= right and x in (left, right)
            assert right - left <= 1.001 * (2 - a) * 2 ** ((7 - k) / 2)

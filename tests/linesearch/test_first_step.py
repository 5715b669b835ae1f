"""The rules for the first trial step."""

import pytest

from optlib.linesearch import LastStep, Line, from_decrease, from_slope, unit_step
from optlib.linesearch.first_step import modest_step


def parabola(minimizer):
    return Line.from_functions(lambda a: (a - minimizer) ** 2, lambda a: 2 * (a - minimizer))


@pytest.mark.parametrize("rule", [unit_step, from_slope, from_decrease])
def test_the_first_iteration_tries_the_unit_step(rule):
    assert rule(parabola(3), None) == 1


def test_from_slope_repeats_the_first_order_change():
    assert from_slope(parabola(3), LastStep(alpha=0.5, slope0=-24.0, decrease=7.0)) == 2


@pytest.mark.parametrize(("minimizer", "trial"), [(0.2, 0.202), (0.995, 1), (3, 1)])
def test_from_decrease_is_the_exact_step_if_the_decrease_repeats(minimizer, trial):
    last = LastStep(alpha=1.0, slope0=-1.0, decrease=minimizer**2)
    assert from_decrease(parabola(minimizer), last) == pytest.approx(trial)


@pytest.mark.parametrize("decrease", [0.0, -1.0])
def test_from_decrease_stays_positive_after_a_step_that_gained_nothing(decrease):
    assert from_decrease(parabola(3), LastStep(1.0, -1.0, decrease)) > 0


@pytest.mark.parametrize(
    ("x", "p", "alpha"), [(0, 8, 1), (0, 40, 0.25), (100, 400, 0.25), (100, -400, 0.75)]
)
def test_a_modest_step_doubles_a_variable_or_adds_ten(x, p, alpha):
    phi = Line.along(lambda z: z @ z, [x, 1], [p, 0.5], jac=lambda z: 2 * z)
    assert modest_step(unit_step, phi, None) == pytest.approx(alpha)

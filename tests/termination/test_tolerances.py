"""What each threshold is for. Every test looks from both sides, less than a factor of ten away."""

import math
import zlib

import numpy as np
import pytest

from optlib import Status, minimize
from optlib.drivers import line_search_method
from optlib.objective import Objective, Point
from optlib.termination.curvature import measure_curvature
from optlib.termination.measure import measure
from optlib.termination.probes import leaps_into_noise
from optlib.termination.recover import first_scale
from optlib.termination.watch import Watch


def review(f, x, jac=None, x0=None, stall="", nit=0):
    """The findings at x, the model, and the calls that they took."""
    objective = Objective(f, x if x0 is None else x0, jac=jac)
    point = objective.start if x0 is None else Point(objective, np.array(x, dtype=float, ndmin=1))
    with np.errstate(all="ignore"):
        watch = Watch(objective.start, gtol=None)
        watch.stall, watch.nit = stall, nit
        assert objective.start.f < math.inf and point.f < math.inf and point.gnorm < math.inf
        before = objective.nfev
        return *measure(point, watch), objective.nfev - before


def bowl(centre, constant=0.0, weights=1.0):
    return lambda x: (constant + np.sum(weights * (x - centre) ** 2), 2 * weights * (x - centre))


def grit(x):
    return zlib.crc32(x.tobytes()) / 2**32


@pytest.mark.parametrize(("off", "near"), [(4e-7, True), (3e-6, False)])
def test_six_digits_of_x(off, near):
    assert review(bowl(1, constant=1), [1 + off], True)[0].near == near


@pytest.mark.parametrize(("off", "near"), [(6e-6, True), (2e-5, False)])
def test_ten_digits_of_f_where_x_has_an_offset(off, near):
    assert review(bowl(1e6), [1e6 + off], True)[0].near == near


@pytest.mark.parametrize(("off", "close"), [(4e-4, True), (3e-3, False)])
def test_three_digits_where_rounding_hides_the_fall(off, close):
    assert review(bowl(1, constant=1e12), [1 + off], True, stall="stuck")[0].close == close


@pytest.mark.parametrize(("level", "close"), [(1e-4, True), (1e-3, False)])
def test_too_much_noise_for_differences(level, close):
    found = review(lambda x: 1 + (x[0] - 100) ** 2 + level * grit(x), [100], stall="stuck")[0]
    assert found.close == close and level / 10 < found.noise < level


@pytest.mark.parametrize(("x", "tried"), [(4e-3, True), (3e-2, False)])
def test_zero_is_tried_once_it_is_in_sight(x, tried):
    assert (review(lambda x: (x[0] ** 4, 4 * x**3), [x], True)[1].zero is not None) == tried


@pytest.mark.parametrize(("depth", "believed"), [(3e-14, True), (3e-15, False)])
def test_a_fall_must_be_clear_of_rounding(depth, believed):
    found = review(lambda x: (1 - 4 * depth * x[0] ** 2, -8 * depth * x), [0], True)[0]
    assert (found.lower is not None) == believed


@pytest.mark.parametrize(("depth", "believed"), [(3e-14, True), (3e-15, False)])
def test_a_millionth_of_a_tiny_f_is_a_fall(depth, believed):
    found = review(bowl([1, 0], 1e-8, weights=np.array([1, -4 * depth])), [1, 0], True)[0]
    assert (found.lower is not None) == believed


@pytest.mark.parametrize(("eigenvalue", "soft"), [(5e-6, 0), (5e-7, 1)])
def test_the_newton_step_rests_only_on_curvature_that_was_resolved(eigenvalue, soft):
    B = np.array([[1, 1 - eigenvalue], [1 - eigenvalue, 1]])
    assert len(review(lambda x: (x @ B @ x / 2, B @ x), [1, 1], True)[1].soft) == soft


def walk(f, *xs):
    """A watch that has followed the iterates xs."""
    objective = Objective(f, xs[0], jac=np.ones_like)
    watch, old = Watch(objective.start, gtol=None), objective.start
    for x in xs[1:]:
        watch.step(old, old := Point(objective, np.array([x], dtype=float)))
    return watch


@pytest.mark.parametrize(("fall", "creeping"), [(4e-5, True), (3e-4, False)])
def test_creeping(fall, creeping):
    assert walk(lambda x: x[0], 1, 1 - fall).creeping == creeping


@pytest.mark.parametrize(("steps", "level"), [(2, False), (4, True)])
def test_a_few_level_steps_raise_the_alarm(steps, level):
    assert walk(lambda x: 1.0, *range(1, steps + 2)).level == level


@pytest.mark.parametrize(("to", "level", "refused"), [(18, 1e-8, 1), (14, 1e-8, 0), (18, 0, 0)])
def test_a_leap_from_a_noisy_place(to, level, refused):
    start = Objective(lambda x: 1 + np.exp(-x[0]) + level * grit(x), [12]).start
    assert leaps_into_noise(start, start.moved(to - start.x)) == refused


@pytest.mark.parametrize(("x", "gone"), [(3e29, ""), (3e30, "x[0] → +∞")])
def test_running_away(x, gone):
    assert review(lambda x: (-np.log(x[0]), -1 / x), [x], True, x0=[1])[0].ran_away == gone


@pytest.mark.parametrize(("ratio", "lopsided"), [(10, False), (100, True)])
def test_units_worth_a_restart(ratio, lopsided):
    found = review(bowl(0, weights=np.array([1, ratio**2])), [1, 1], True, nit=1000)[0]
    assert found.lopsided == lopsided


@pytest.mark.parametrize(("slope", "shown"), [(1e-4, True), (1e-1, False)])
def test_a_start_shows_the_units_if_the_slopes_confirm_it(slope, shown):
    x0 = [1, 1e4 if shown else 40]
    start = Objective(lambda x: (x[0] + slope * x[1], np.array([1, slope])), x0, jac=True).start
    assert (first_scale(start) is not None) == shown


def test_a_slow_run_is_reviewed_unasked_but_not_at_once():
    f = bowl(1, weights=np.array([1, 1e4]))
    result = minimize(f, [3, 1.01], jac=True, method="steepest-descent")
    assert result.success and 200 < result.nit < 400


@pytest.mark.parametrize(
    ("centre", "status"), [(1e6, Status.CONVERGED), (1e25, Status.NO_PROGRESS)]
)
def test_restarts_run_out(centre, status):
    """The direction is uphill, so only restarts move x, and each doubles it at most."""

    def f(x):
        return np.log(x[0] / centre) ** 2, 2 * np.log(x / centre) / x

    assert line_search_method(f, [1], lambda at: at.g, jac=True, recover=True).status is status


@pytest.mark.parametrize(("n", "dense"), [(25, True), (40, False)])
def test_the_whole_hessian_is_measured_while_it_is_cheap(n, dense):
    assert review(bowl(1), np.zeros(n), True)[1].dense == dense


@pytest.mark.parametrize(("nit", "least", "most"), [(0, 8, 15), (200, 40, 60), (4000, 80, 150)])
def test_a_long_run_earns_more_products(nit, least, most):
    f = bowl(0, weights=np.geomspace(1, 1e6, 500))
    assert least < review(f, np.geomspace(1, 1e-6, 500), True, nit=nit)[2] < most


def test_a_difference_step_is_tried_a_few_times():
    def electron(x):
        return np.cosh(x[0] / 1e-31 - 1), np.sinh(x / 1e-31 - 1) / 1e-31

    assert review(electron, [0], True)[1].step == pytest.approx(np.tanh(1) * 1e-31, rel=1e-3, abs=0)
    nowhere_else = Objective(lambda x: (1.0, np.where(x, np.nan, 1)), [0], jac=True)
    with np.errstate(all="ignore"):
        measure_curvature(nowhere_else.start, budget=1, noise=0, zero=None)
    assert nowhere_else.nfev < 20


def test_only_the_worst_few_lines_are_probed():
    found, _, calls = review(bowl(1, 1, weights=np.arange(25) < 13), np.ones(25), True)
    assert found.near and found.idle.count("x[") >= 2 and calls < 60


def test_the_search_for_the_end_of_a_plateau_is_bounded_and_fine():
    cliff, _, calls = review(lambda x: (1.0 + (x[0] < 0.7), 0 * x), [1], True)
    rim = review(lambda x: (1 + min(x[0] - 0.7, 0) ** 2, 2 * np.minimum(x - 0.7, 0)), [1], True)[0]
    assert cliff.running_off == "x[0] → +∞" and calls < 150 and not rim.running_off


@pytest.mark.parametrize(("width", "kink"), [(2e-5, False), (1e-6, True)])
def test_a_bend_that_is_sharp_enough_is_a_kink(width, kink):
    assert review(lambda x: math.hypot(x[0] - 1, width), [1], stall="stuck")[0].kink == kink


@pytest.mark.parametrize(("share", "probed"), [(4e-5, True), (3e-4, False)])
def test_a_weak_variable_is_probed(share, probed):
    calls = review(bowl(1, weights=np.array([1, share])), [1 + 1e-9, 1], True)[2]
    assert (calls > 4) == probed


def test_a_well_on_a_plateau_is_found_if_a_probe_comes_near():
    found = review(lambda x: 1 - np.exp(-(((x[0] - 9) / 0.02) ** 2)), [8], stall="stuck")[0]
    assert found.lower.x == pytest.approx([9], abs=0.1)

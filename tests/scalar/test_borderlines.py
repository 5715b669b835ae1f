"""Cases on either side of each tolerance in ``optlib.scalar.tolerances``."""

import math
import random

import numpy as np
import pytest
from pytest import approx

from optlib import Status, find_root, minimize_scalar


def noise(x):
    """A value between -1 and 1 that depends erratically on x, but not on the processor."""
    return random.Random(float(x).hex()).uniform(-1, 1)


def test_default_accuracy_is_met_and_not_overpaid_for():
    def width(result):
        return result.trace.b[-1] - result.trace.a[-1]

    assert 5e-9 < width(minimize_scalar(lambda x: abs(x - 1), (0, 3), "golden")) < 4e-8
    assert 5e-13 < width(find_root(lambda x: x * x - 2, bracket=(0, 3), method="bisection")) < 4e-12
    assert 5e-21 < width(find_root(lambda x: x, bracket=(-1, 2), method="bisection")) < 3e-20


def test_the_last_bit_of_f_is_not_a_slope():
    result = minimize_scalar(lambda x: 1 + np.finfo(float).eps * (noise(x) > 0), (0, 2))
    assert result.status is Status.ROUNDING and result.nfev < 120


def test_the_floor_of_a_well_is_a_minimum():
    assert minimize_scalar(lambda x: float(abs(x - 0.4) > 0.1), (0, 1)).success


def test_a_flat_bottom_as_wide_as_the_bracket_is_a_minimum():
    assert minimize_scalar(lambda x: max(abs(x - 0.5) - 0.6, 0) ** 2, (0, 1)).success


def test_the_stated_error_is_close_to_what_rounding_allows():
    for offset in 10.0 ** np.arange(4, 10):
        message = minimize_scalar(lambda x, c: c + (x - 3) ** 2, (0, 5), args=offset).message
        stated = float(message.split("within ")[1][:7])
        assert stated < 5 * math.sqrt(1e-15 * offset)


def test_a_test_keeps_to_its_budget():
    result = minimize_scalar(lambda x: 1.0, method="newton", x0=0, fprime=lambda x: 0.0)
    assert result.status is Status.FLAT and result.nfev < 70


@pytest.mark.parametrize("size", [1e-9, 1e-6, 1e-5])
def test_slight_noise_does_not_hide_a_minimizer(size):
    for b in np.linspace(3, 5, 8):
        result = minimize_scalar(lambda x: (x - 2) ** 2 + size * noise(x), (0, b))
        assert result.success and result.x == approx(2, abs=0.03)


def test_noise_that_grows_along_a_tail_is_not_a_valley():
    def f(x):
        return 1 + math.exp(-x) + 1e-16 * math.exp(x) * (2 + noise(x))

    assert sum(minimize_scalar(f, (0, b)).success for b in np.linspace(25, 35, 20)) <= 1


def test_a_pole_is_found_at_the_bottom_of_a_steep_bowl():
    result = minimize_scalar(lambda x: np.log(abs(x - 0.3) + 1e-30) + 1e5 * (x - 0.3) ** 2, (0, 1))
    assert result.status is Status.NO_MINIMIZER


def test_a_cusp_is_a_minimizer_and_so_is_the_foot_of_a_jump():
    assert minimize_scalar(lambda x: abs(x - 0.7) + (x < 0.7), (0, 3), "golden").success
    assert minimize_scalar(lambda x: abs(x * x - 2) ** 0.3, (0, 3), "golden").success


@pytest.mark.parametrize(
    ("offset", "centre", "status"),
    [
        (1e10, 3, Status.CONVERGED),  # vague, but f varies in more than its last digits
        (1e11, 3, Status.ROUNDING),
        (5e11, 100, Status.CONVERGED),  # the same blur, but x has three digits
        (5e11, 20, Status.ROUNDING),
    ],
)
def test_rounding_is_blamed_only_for_a_vague_answer_in_a_shallow_valley(offset, centre, status):
    def f(x):
        return offset + min((x - centre) ** 2, 40)

    assert minimize_scalar(f, (centre - 7, centre + 6)).status is status


def test_a_walk_reaches_a_distant_minimizer_but_ends_on_an_endless_slope():
    assert minimize_scalar(lambda x: x / 1e15 - math.log(abs(x) + 1), (1, 2)).success
    result = minimize_scalar(lambda x: -x)
    assert result.status is Status.NO_MINIMIZER and result.nfev < 100


def test_a_walk_down_a_steep_wall_is_not_slowed():
    assert minimize_scalar(lambda x: math.exp(-x)).nfev < 70
    assert minimize_scalar(lambda x: math.cosh(x - 200)).nfev < 50


def test_a_walk_spends_nothing_on_noise_while_f_is_far_from_a_limit():
    assert minimize_scalar(lambda x: x**-0.5, (1, 2)).nfev < 100


def test_a_walk_slows_down_before_a_limit_that_is_small():
    points = []
    minimize_scalar(
        lambda x: points.append(x) or 0.03 + math.exp(-x) + 1e-15 * math.exp(x) * noise(x)
    )
    assert max(points) < 26


def test_a_walk_notices_rounding_error_that_changes_only_with_x_in_single_precision():
    def f(x):
        return 1 + math.exp(-x) + 1e-16 * math.exp(x) * noise(np.float32(x))

    assert (
        sum("+infinity" in minimize_scalar(f, (0, b)).message for b in np.linspace(1, 3, 20)) > 16
    )


def test_a_walk_goes_on_through_noise_that_is_small_beside_its_gains():
    def f(x):
        return 1 + math.exp(-x) + math.exp(x - 20) + 1e-5 * noise(x)

    assert sum("+infinity" in minimize_scalar(f, (0, b)).message for b in np.linspace(1, 3, 60)) < 5


def test_a_walk_along_a_slow_tail_gets_to_its_end():
    assert minimize_scalar(lambda x: 1 + 1 / x, (1, 2)).fun == approx(1, abs=1e-13)


def test_a_minimizer_far_down_a_smooth_tail_is_found():
    result = minimize_scalar(lambda x: 1 + math.exp(-x) + 1e-9 * x)
    assert result.success and result.x == approx(math.log(1e9), abs=0.01)


@pytest.mark.parametrize(("gap", "found"), [(1e-15, True), (1e-13, False)])
def test_a_near_miss_is_a_root_only_within_the_blur_of_rounding(gap, found):
    assert (
        find_root(lambda x: (x - 1) ** 2 + gap, x0=2, fprime=lambda x: 2 * x - 2).success is found
    )


@pytest.mark.parametrize(("jump", "found"), [(1e-7, True), (1e-5, False)])
def test_a_jump_is_a_root_only_within_the_blur_of_rounding(jump, found):
    assert find_root(lambda x: x - 1 + math.copysign(jump, x - 1), bracket=(0, 3)).success is found


@pytest.mark.parametrize(("jump", "probed"), [(0.5, False), (3, True)])
def test_a_crossing_is_probed_only_if_its_chord_is_out_of_line(jump, probed):
    def f(x):  # the jump is in units of the last bracket's width
        return x - 0.3 + math.copysign(jump / 2048, x - 0.3)

    result = find_root(f, bracket=(0, 1), method="bisection", xtol=1 / 1024)
    assert (result.nfev > result.trace.nfev[-1]) == probed


@pytest.mark.parametrize(("power", "rescued"), [(3, False), (5, True)])
def test_bisection_takes_over_only_from_a_crawl(power, rescued):
    f, slope = lambda x: (x - 1) ** power, lambda x: power * (x - 1) ** (power - 1)
    result = find_root(f, bracket=(0, 3), method="newton", fprime=slope)
    assert result.success and ("Bisection took over" in result.message) is rescued


@pytest.mark.parametrize(("end", "whole"), [(3e39, True), (3e40, False)])
def test_only_a_vast_bracket_is_cut_down_before_the_trace_begins(end, whole):
    result = find_root(lambda x: x**3, bracket=(-1, end), method="bisection")
    assert result.success and (result.trace.b[0] == end) == whole


def test_a_method_that_hops_over_a_root_has_found_it():
    assert find_root(lambda x: x - 1 + math.copysign(4e-7, x - 1), x0=2, fprime=lambda x: 1).success


@pytest.mark.parametrize(("distance", "found"), [(3e-5, True), (5e-4, False)])
def test_a_stalled_method_looks_for_a_root_only_close_by(distance, found):
    def slope(x):  # right at the start, and useless afterwards
        return 1 / (1 - distance) if x == 0 else 0

    assert find_root(lambda x: x - 1, x0=0, fprime=slope).success is found


def test_noise_about_a_root_is_seldom_taken_for_a_pole():
    def f(x):
        return x - 0.7 + 1e-9 * noise(x)

    assert sum(find_root(f, x0=x0, fprime=lambda x: 1).success for x0 in range(1, 41)) >= 36


def test_the_poles_of_the_tangent_are_not_taken_for_noise():
    assert not any(
        find_root(math.tan, bracket=(1, k * 1e8), xtol=0.02).success for k in range(1, 11)
    )


def test_a_double_root_is_located_as_closely_as_asked_and_no_closer():
    result = find_root(lambda x: (x - 1) ** 2, x0=2, fprime=lambda x: 2 * x - 2, xtol=1e-8)
    assert 1.5e-9 < result.x - 1 <= 1e-8
    result = find_root(lambda x: (x - 1) ** 6, x0=2, fprime=lambda x: 6 * (x - 1) ** 5, xtol=1e-8)
    assert result.success and result.x - 1 < 5e-8


def test_a_wandering_method_is_stopped_but_not_too_soon():
    result = find_root(lambda x: x * x + 1, x0=0.3, fprime=lambda x: 2 * x)
    assert result.status is Status.DIVERGED and 30 < result.nit < 100


def test_slow_but_steady_progress_is_not_wandering():
    result = find_root(lambda x: x - 1, x0=2, fprime=lambda x: 40, maxiter=2000)
    assert result.success


@pytest.mark.parametrize(("factor", "blamed"), [(1.005, False), (1.1, True)])
def test_a_derivative_is_blamed_only_if_it_is_clearly_wrong(factor, blamed):
    result = find_root(lambda x: x * x + 1, x0=0.3, fprime=lambda x: factor * 2 * x)
    assert (result.status is Status.WRONG_GRADIENT) is blamed


def test_the_global_search_closes_the_gap_to_four_digits():
    result = minimize_scalar(math.sin, (0, 6), "shubert", lipschitz=1)
    assert 2e-4 < result.fun - np.nanmax(result.trace.lower) < 7e-4


@pytest.mark.parametrize(("slope", "blamed"), [(1 + 3e-7, False), (1 + 3e-6, True)])
def test_a_lipschitz_constant_is_blamed_only_if_it_is_clearly_too_small(slope, blamed):
    result = minimize_scalar(lambda x: slope * abs(x - 1), (0, 3), "shubert", lipschitz=1)
    assert ("too small" in result.message) is blamed

"""How a run and a fit end: what each tolerance is for, shown on data that needs it."""

import numpy as np
import pytest
from scipy.stats import norm

from optlib import Status
from optlib.mixture import Family, Gaussian, em, fit_mixture
from optlib.mixture.measure import Findings
from optlib.mixture.verdicts import decide

HALVES = [0.5, 0.5]
QUANTILES = norm.ppf((np.arange(40) + 0.5) / 40)
BELL = QUANTILES / QUANTILES.std()


class Unit(Family):
    """Gaussians of variance 1. On data of variance v, two that nearly coincide part at rate v."""

    def g(self, data, theta):
        return 0.5 * (data[:, 0] - theta) ** 2

    def fit(self, data, shares):
        return shares @ data[:, 0]

    def mean(self, theta):
        return theta


class Counting:
    """Counts the work of the E steps, in densities of one point under one component."""

    densities = 0

    def g(self, data, theta):
        self.densities += len(data)
        return super().g(data, theta)


class CountedGaussian(Counting, Gaussian):
    pass


class CountedUnit(Counting, Unit):
    pass


def twins(variance, offset=0.0, family=None, **options):
    data = np.sqrt(variance) * BELL
    return em(data, HALVES, [-offset, offset], family=family or Unit(), **options)


def overlapping(gap, **options):
    return em(np.r_[BELL, BELL + gap], [0.3, 0.7], [(0, 1), (gap, 1)], **options)


def iterations_spent_measuring(run):
    return run.family.densities / run.responsibilities.size - len(run.trace)


@pytest.mark.parametrize(
    ("found", "expected"),
    [
        (Findings(nit=9, change=0, rate=0.5, measured=True), Status.CONVERGED),
        (Findings(nit=9, change=0, rate=0.5, measured=False), Status.MAX_ITERATIONS),
        (Findings(nit=3, change=0, rate=2, measured=False), None),
        (Findings(nit=3, change=0, rate=np.nan, measured=True), Status.FLAT),
        (Findings(nit=3, change=1e-13, rate=0.99, measured=True), None),
        (Findings(nit=9, change=1, collapsed=True), Status.COLLAPSED),
    ],
    ids=["last iteration", "old rate", "old saddle", "no rate", "slow", "collapse"],
)
def test_rows_that_compete(found, expected):
    assert decide(found, tol=1e-12, maxiter=9) is expected


def test_the_default_run_is_accurate_to_five_places_and_no_more():
    run, limit = overlapping(3), overlapping(3, tol=1e-9)
    distance = np.linalg.norm(np.sqrt(run.responsibilities) - np.sqrt(limit.responsibilities))
    assert 3e-6 < distance < 3e-5


def test_the_default_budget_outlasts_a_slow_run_but_not_a_crawl():
    slow = overlapping(2)
    assert slow.success and slow.nit > 1500
    assert twins(0.9995, offset=0.01).status is Status.MAX_ITERATIONS


def test_a_saddle_is_reported_only_if_the_run_cannot_be_seen_to_leave():
    assert twins(4, offset=2e-12).success
    assert twins(4, offset=2e-13).status is Status.SADDLE


def test_a_weak_saddle_is_told_from_a_flat_likelihood():
    assert twins(1 + 4e-6).status is Status.SADDLE
    assert twins(1 + 4e-7).status is Status.FLAT


@pytest.mark.parametrize(("ulps", "status"), [(30, Status.COLLAPSED), (300, Status.CONVERGED)])
def test_a_width_of_a_few_roundings_is_none(ulps, status):
    assert em(1 + ulps * np.spacing(1.0) * BELL, [1], [(1, 1)]).status is status


def test_a_variance_that_underflows_is_none():
    assert em(1e-140 * BELL, [1], [(0, 1)]).success
    assert em(1e-160 * BELL, [1], [(0, 1)]).status is Status.COLLAPSED


def test_the_rate_is_accurate_where_the_iteration_curves():
    assert twins(9).rate == pytest.approx(9, abs=4e-6)


def test_the_rate_is_accurate_if_the_m_step_has_only_ten_places():
    class Rounded(Unit):
        def fit(self, data, shares):
            return round(super().fit(data, shares), 10)

    errors = [abs(twins(v, family=Rounded()).rate - v) for v in np.linspace(1.5, 4, 41)]
    assert np.median(errors) < 2e-6


def test_the_rate_is_found_among_many_modes_within_the_budget():
    rng = np.random.default_rng(0)
    centres = rng.normal(size=(4, 5))
    data = centres[rng.integers(4, size=400)] + rng.normal(size=(400, 5))
    run = em(
        data, [0.25] * 4, [(c, np.eye(5)) for c in centres], family=CountedGaussian(), tol=1e-7
    )
    assert run.success
    assert run.rate == pytest.approx(run.trace.change[-1] / run.trace.change[-2], abs=1e-3)
    assert iterations_spent_measuring(run) <= 2 * 80


def test_a_slow_run_is_measured_seldom_and_ends_soon_after_it_may():
    run = overlapping(2.5, family=CountedGaussian(), tol=1e-4)
    assert run.success and iterations_spent_measuring(run) < 0.1 * run.nit
    assert run.trace.change[-1] / (1 - run.rate) > 0.5e-4


@pytest.mark.parametrize("tol", [1e-2, 1e-3, 3e-4, 3e-5, 1e-8])
def test_a_flat_run_is_measured_seldom_and_ends_soon_after_it_rests(tol):
    run = twins(0.9, offset=1, family=CountedUnit(), tol=tol)
    assert run.status is Status.FLAT and iterations_spent_measuring(run) < run.nit
    assert run.trace.change[-1] > 7e-13


def test_a_start_that_begins_lower_is_given_time_to_overtake():
    data = np.random.default_rng(2).normal(size=(150, 2)) * np.repeat([0.3, 1, 3], 50)[:, None]
    data += np.repeat([[0, 0], [3, 0], [0, 3]], 50, axis=0)
    assert fit_mixture(data, 3).weights == pytest.approx([1 / 3] * 3, abs=0.03)


@pytest.mark.parametrize("seed", range(8))
def test_large_data_costs_few_passes_and_keeps_its_rare_cluster(seed):
    rng = np.random.default_rng(0)
    data = np.r_[rng.normal(size=99_900), rng.normal(100, 1, size=100)]
    fit = fit_mixture(data, 2, family=CountedGaussian(), seed=seed)
    assert fit.weights == pytest.approx([0.999, 0.001])
    assert fit.family.densities / fit.responsibilities.size < 20


def test_a_sliver_through_a_few_points_loses_to_the_clusters():
    data = np.random.default_rng(7).normal(size=(20, 2)) + np.repeat([[0, 0], [4, 0]], 10, axis=0)
    assert fit_mixture(data, 2).weights == pytest.approx(HALVES, abs=0.02)


def test_a_few_points_far_away_are_still_a_cluster():
    data = np.random.default_rng(2).normal(size=(43, 2))
    data += np.repeat([[0, 0], [3, 0], [12, 12]], [20, 20, 3], axis=0)
    assert fit_mixture(data, 2).weights == pytest.approx([40 / 43, 3 / 43])


@pytest.mark.parametrize("seed", range(5))
def test_noise_beside_repeated_values_is_no_success(seed):
    data = np.c_[[2] * 30 + [7] * 30, np.random.default_rng(seed).normal(size=(60, 3))]
    assert fit_mixture(data, 2).status is Status.COLLAPSED


@pytest.mark.parametrize(
    ("data", "k"),
    [
        (np.c_[[0, 1] * 40, np.r_[BELL, BELL + 8]], 2),
        (np.random.default_rng(10).normal(0, 1.5, size=100).round(), 2),
        (np.random.default_rng(14).normal(size=(14, 2)), 3),
    ],
    ids=["real clusters", "small share", "few points"],
)
def test_other_collapses_are_set_aside(data, k):
    fit = fit_mixture(data, k)
    assert fit.success and "set aside" in fit.message

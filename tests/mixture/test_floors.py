"""covariance_floor: the best mixture that respects the floor, in any units."""

import numpy as np
import pytest
from pytest import approx
from scipy import optimize
from scipy.stats import multivariate_normal
from sklearn import datasets
from sklearn.metrics import adjusted_rand_score

from optlib import Status
from optlib.mixture import Family, Gaussian, em, fit_mixture


def images(seed=0):
    """Three kinds of image. Each has blank pixels, and the last pixel is blank in all."""
    labels = np.repeat([0, 1, 2], 60)
    inked = np.array([[1, 1, 0, 0, 0], [0, 1, 1, 0, 0], [0, 0, 1, 1, 0]])
    return inked[labels] * np.random.default_rng(seed).binomial(16, 0.7, (180, 5)), labels


@pytest.mark.parametrize("floor", [1e-12, 1e-4, 1 / 12])
@pytest.mark.parametrize("seed", range(3))
def test_columns_that_are_constant_within_a_cluster(floor, seed):
    data, labels = images(seed)
    fit = fit_mixture(data, 3, covariance_floor=floor)
    assert fit.success and adjusted_rand_score(labels, fit.labels) == 1
    for j, covariance in enumerate(fit.covariances):
        own = np.cov(data[fit.labels == j].T, bias=True)
        assert covariance.diagonal() == approx(np.maximum(own.diagonal(), floor), rel=1e-6, abs=0)


def test_without_a_floor_the_message_suggests_one():
    fit = fit_mixture(images()[0], 3)
    assert fit.status is Status.COLLAPSED and "covariance_floor" in fit.message


def test_the_likelihood_is_that_of_the_mixture_returned():
    data = images()[0]
    data = np.c_[data, data[:, 0] - 2 * data[:, 1]]
    fit = fit_mixture(data, 3, covariance_floor=0.01)
    parts = [multivariate_normal(*theta).pdf(data) for theta in fit.parameters]
    assert fit.success and fit.log_likelihood == approx(np.log(fit.weights @ parts).sum())
    assert np.linalg.eigvalsh(fit.covariances)[:, :4] == approx(0.01)


def test_the_m_step_is_the_constrained_maximizer():
    data = np.random.default_rng(0).normal(size=(30, 2)) @ [[2, 1], [0, 0.2]]
    floor = np.array([0.5, 0.2])

    def minus_log_likelihood(p):
        excess = np.array([[p[0], 0], [p[1], p[2]]])
        return Gaussian().g(data, (p[3:], np.diag(floor) + excess @ excess.T)).sum()

    best = optimize.minimize(minus_log_likelihood, np.ones(5)).fun
    assert fit_mixture(data, 1, covariance_floor=floor).fun == approx(best, abs=1e-6)
    assert fit_mixture(data, 1).fun < best - 1


@pytest.mark.parametrize("seed", range(5))
def test_the_likelihood_never_falls_even_from_a_start_below_the_floor(seed):
    rng = np.random.default_rng(seed)
    data, floor = datasets.load_iris().data, rng.uniform(0.01, 0.3, 4)
    start = [(mean, 1e-3 * np.eye(4)) for mean in rng.choice(data, 3, replace=False)]
    run = em(data, np.ones(3) / 3, start, covariance_floor=floor, tol=0, maxiter=40)
    assert np.diff(run.trace.log_likelihood).min() > -1e-9
    for mixture in run.trace.parameters:
        assert all(np.linalg.eigvalsh(S - np.diag(floor))[0] > -1e-12 for _, S in mixture)


def test_a_floor_that_is_not_reached_changes_nothing():
    data = datasets.load_iris().data
    plain, floored = fit_mixture(data, 3), fit_mixture(data, 3, covariance_floor=1e-3)
    assert floored.covariances == approx(plain.covariances, abs=1e-6)
    assert type(floored.family) is Gaussian


@pytest.mark.parametrize("seed", range(3))
def test_units_do_not_matter_if_the_floor_is_converted(seed):
    data, scale = images()[0], 10 ** np.random.default_rng(seed).uniform(-100, 100, 5)
    plain = fit_mixture(data, 3, covariance_floor=0.01)
    moved = fit_mixture((data + 1e6) * scale, 3, covariance_floor=0.01 * scale**2)
    assert moved.success and adjusted_rand_score(plain.labels, moved.labels) == 1
    assert moved.log_likelihood + 180 * np.log(scale).sum() == approx(plain.log_likelihood)


def test_one_floor_serves_columns_of_very_different_sizes():
    data, labels = images()
    fit = fit_mixture(data * [1e6, 1, 1e-1, 1e4, 1], 3, covariance_floor=1e-6)
    assert fit.success and adjusted_rand_score(labels, fit.labels) == 1
    assert fit.covariances.diagonal(axis1=1, axis2=2).min(axis=1) == approx(1e-6)


@pytest.mark.parametrize("data", [[5], [0.3] * 9, np.full((4, 3), 7.0)])
def test_points_that_all_coincide(data):
    fit = fit_mixture(data, 1, covariance_floor=0.5)
    assert fit.success and fit.covariances[0] == approx(0.5 * np.eye(fit.means.shape[1]))


def test_exponentials_on_zeros():
    waits = np.r_[np.zeros(30), np.random.default_rng(0).exponential(1, 100)]
    fit = fit_mixture(np.c_[waits, np.zeros(130)], 2, family="exponential", covariance_floor=1e-8)
    assert fit.success and fit.weights == approx([3 / 13, 10 / 13], abs=0.01)
    assert fit.means == approx(np.array([[1e-4, 1e-4], [waits[30:].mean(), 1e-4]]), rel=0.01)


@pytest.mark.parametrize("floor", [1e-300, [1, 0]])
def test_a_floor_that_is_too_low_still_ends_in_a_collapse(floor):
    data = np.c_[np.random.default_rng(0).normal(size=60), [2] * 30 + [7] * 30]
    assert fit_mixture(data, 2, covariance_floor=floor).status is Status.COLLAPSED


@pytest.mark.parametrize(
    ("floor", "words"),
    [
        (-1, "negative"),
        (np.nan, "finite"),
        (np.inf, "finite"),
        ([1, 2, 3], "one for each column"),
        (np.eye(2), "vector"),
        ("small", "real numbers"),
    ],
)
def test_wrong_floors(floor, words):
    with pytest.raises((TypeError, ValueError), match=f"covariance_floor must.*{words}"):
        fit_mixture(np.eye(2), 1, covariance_floor=floor)


def test_a_family_of_ones_own_has_no_covariance_to_raise():
    class Own(Family):
        g = fit = mean = None

    with pytest.raises(ValueError, match="Give Own its floor"):
        fit_mixture([1, 2], 1, family=Own(), covariance_floor=1)


def test_the_message_says_that_the_maximum_is_constrained():
    data = [2] * 10 + [7] * 10
    assert "respect covariance_floor" in fit_mixture(data, 2, covariance_floor=0.01).message
    assert "covariance_floor" not in fit_mixture(data, 1).message

"""A ``hess`` that returns a sparse matrix or an operator is never made dense at a large size."""

import tracemalloc

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from optlib import Status, minimize
from optlib.banded import as_band
from optlib.directions import Newton
from optlib.drivers import line_search_method
from optlib.sparse_steps import banded_region_step
from optlib.trustregion import exact_step

FACTORING = ["newton", "trust-region", "damped-newton"]
factoring = pytest.mark.parametrize("method", FACTORING)
every_method = pytest.mark.parametrize("method", [*FACTORING, "newton-cg"])


def chain(n, diagonal=2.0):
    return sparse.csr_array(sparse.diags([-1.0, diagonal, -1.0], [-1, 0, 1], shape=(n, n)))


def bowl(A, weight=1.0, form=lambda B: B):
    """A call for ½zᵀA z + weight Σz⁴ with z = x − answer, and that answer."""
    answer = 2 + np.sin(np.linspace(0, 3, A.shape[0]))
    return {
        "fun": lambda x: (x - answer) @ (A @ (x - answer)) / 2 + weight * np.sum((x - answer) ** 4),
        "x0": np.ones(answer.size),
        "jac": lambda x: A @ (x - answer) + 4 * weight * (x - answer) ** 3,
        "hess": lambda x: form(A + sparse.diags(12 * weight * (x - answer) ** 2)),
    }, answer


def in_linear_memory(call, method):
    tracemalloc.start()
    try:
        result = minimize(**call, method=method, maxiter=200)
        assert tracemalloc.get_traced_memory()[1] < 150 * 8 * result.x.size
    finally:
        tracemalloc.stop()
    assert result.success and result.nhev <= result.nit + 3, result
    return result


@factoring
def test_an_ill_conditioned_band_of_100_000_unknowns(method):
    n = 100_000
    call, answer = bowl(n * chain(n), 1 / n)  # the condition number is 4 × 10⁹
    np.testing.assert_allclose(in_linear_memory(call, method).x, answer, rtol=1e-5)


@every_method
def test_an_indefinite_band(method):
    A = 0.1 * chain(20_000)
    call = {
        "fun": lambda x: x @ (A @ x) / 2 + np.sum((x**2 - 1) ** 2) / 4,
        "x0": np.random.default_rng(0).uniform(-0.5, 0.5, A.shape[0]),
        "jac": lambda x: A @ x + x**3 - x,
        "hess": lambda x: A + sparse.diags(3 * x**2 - 1),
    }
    result = in_linear_memory(call, method)
    assert np.abs(result.jac).max() < 1e-4 and as_band(call["hess"](result.x)).inverse()


def operator(B):
    return LinearOperator(B.shape, lambda v: B @ v + np.zeros(B.shape[0]), dtype=float)


@every_method
@pytest.mark.parametrize("n", [5, 3000])
@pytest.mark.parametrize("form", [sparse.coo_array, sparse.csc_matrix, sparse.dia_matrix, operator])
def test_every_form_of_hessian(method, n, form):
    call, answer = bowl(chain(n, 4.0), form=form)
    result = in_linear_memory(call, method) if n > 100 else minimize(**call, method=method)
    np.testing.assert_allclose(result.x, answer, rtol=1e-5)


@factoring
def test_a_matrix_with_no_narrow_band(method):
    n = 3000
    A = sparse.lil_array(sparse.identity(n))
    A[0, 1:] = A[1:, 0] = 0.5 / n**0.5
    assert as_band(A.tocsr()) is None
    call, answer = bowl(A.tocsr())
    np.testing.assert_allclose(in_linear_memory(call, method).x, answer, rtol=1e-5)


@factoring
def test_variables_in_very_different_units(method):
    call, answer = bowl(chain(500, 2.1))
    units = np.geomspace(1e-8, 1e8, 500)
    D = sparse.diags(1 / units)
    f, g, H = (lambda x, name=name: call[name](x / units) for name in ("fun", "jac", "hess"))
    result = minimize(f, units, (), method, lambda x: D @ g(x), lambda x: D @ H(x) @ D, maxiter=99)
    np.testing.assert_allclose(result.x / units, answer, rtol=1e-5)


def test_a_shuffled_band_is_found_again():
    order = np.random.default_rng(0).permutation(2000)
    A, b = chain(2000, 3.0)[order][:, order], np.arange(2000.0)
    band = as_band(A)
    assert len(band.rows) == 2
    x = band.inverse(0.5) @ b
    np.testing.assert_allclose(A @ x + 0.5 * x, b, atol=1e-9)


@pytest.mark.parametrize("diagonal", [3.0, 1.0, -3.0])
@pytest.mark.parametrize("radius", [0.01, 1.0, 100.0])
@pytest.mark.parametrize("hard", [False, True])
def test_the_banded_step_is_nearly_the_exact_one(diagonal, radius, hard):
    B, g = chain(8, diagonal), np.random.default_rng(1).normal(size=8)
    g = g - hard * g[::-1]  # the lowest eigenvector is symmetric
    steps = banded_region_step(g, as_band(B), radius), exact_step(g, B.toarray(), radius)
    ours, best = (g @ p + p @ (B @ p) / 2 for p in steps)
    assert ours <= 0.97 * best and np.linalg.norm(steps[0]) <= radius * (1 + 1e-9)


@factoring
def test_a_hessian_that_is_zero_or_not_finite(method):
    call, _ = bowl(0 * chain(200))
    zero = minimize(**call | {"hess": lambda x: 0 * chain(200)}, method=method, maxiter=5)
    assert zero.fun < call["fun"](call["x0"])
    for hess in (lambda x: np.nan * chain(200), lambda x: 1 / 0):
        failed = minimize(**call | {"hess": hess}, method=method, recover=False)
        assert failed.status is not Status.CONVERGED and "Hessian" in failed.message


def test_a_complex_hessian_is_refused():
    with pytest.raises(TypeError, match=r"hess .* complex"):
        minimize(**bowl(chain(200), form=lambda B: 1j * B)[0], method="newton")


@factoring
def test_a_dense_hessian_that_will_not_fit_is_refused_before_f_is_called(method):
    def exhausts_memory(x):
        raise MemoryError

    n = 10**6
    for hess in (exhausts_memory, lambda x: np.broadcast_to(1.0, (n, n))):
        with pytest.raises(ValueError, match=r"memory.*lbfgs.*sparse"):
            minimize(pytest.fail, np.ones(n), method=method, hess=hess)


def test_a_textbook_piece_refuses_to_make_a_huge_matrix():
    call, _ = bowl(chain(10**6))
    with pytest.raises(ValueError, match=r"memory.*trust-region"):
        line_search_method(direction=Newton(), **call)


@every_method
@pytest.mark.parametrize("start", [0.0, 1.0])
def test_one_weak_negative_curvature_among_thousands_is_found(method, start):
    d = np.linspace(1, 1000, 5000)
    d[2500] = -0.01
    result = minimize(
        lambda x: d @ x**2 / 2 + np.sum(x**4),
        start * (d > 0),
        method=method,
        jac=lambda x: d * x + 4 * x**3,
        hess=lambda x: sparse.diags(d + 12 * x**2),
    )
    assert result.success and abs(result.x[2500]) == pytest.approx(0.05, rel=1e-3)


@every_method
def test_a_singular_band_has_minimizers_too(method):
    D = sparse.diags([-1.0, 1.0], [0, 1], shape=(999, 1000))
    b = np.sin(np.arange(999.0))
    f, g = lambda x: np.sum((D @ x - b) ** 2) / 2, lambda x: D.T @ (D @ x - b)
    result = minimize(f, np.ones(1000), (), method, g, lambda x: D.T @ D)
    assert result.success and np.abs(result.x).max() < 100 and result.fun < 1e-9

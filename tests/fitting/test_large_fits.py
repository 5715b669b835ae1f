import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, aslinearoperator, splu, spsolve

from optlib import Status, least_squares, sparse_solve
from optlib.trustregion import Damping

FORMS = [sparse.csr_array, sparse.coo_matrix, sparse.dia_array, aslinearoperator]


def band(entries, n, first=-1):
    """A row for each position of the stencil: a square matrix if ``first`` is −1."""
    rows = n if first else n - len(entries) + 1
    return sparse.diags(entries, range(first, first + len(entries)), shape=(rows, n), format="csr")


def chain(n, form=sparse.csr_array):
    A, answer = band([-1.0, 4.0, -1.0], n), 2 + np.sin(np.arange(n))
    b = A @ answer + answer**3
    return lambda x: A @ x + x**3 - b, lambda x: form(A + sparse.diags(3 * x**2)), answer


def boundary_value(n, form=sparse.csr_array):
    """−u'' + u³ is given. The condition number of J is about n²."""
    A, answer = band([-1.0, 2.0, -1.0], n), np.sin(np.linspace(0, np.pi, n))
    b = A @ answer + answer**3 / n**2
    return (
        lambda x: A @ x + x**3 / n**2 - b,
        lambda x: form(A + sparse.diags(3 * (x / n) ** 2)),
        answer,
    )


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("n", [2, 300])
def test_each_form_of_jacobian(n, form):
    residual, jac, answer = chain(n, form)
    fit = least_squares(residual, np.ones(n), jac)
    assert fit.success and not isinstance(fit.jacobian, np.ndarray)
    assert_allclose(fit.x, answer, rtol=1e-8)


@pytest.mark.parametrize("form", [sparse.csr_array, aslinearoperator])
def test_memory_grows_linearly(form):
    n = 100_000
    residual, jac, answer = chain(n, form)
    tracemalloc.start()
    try:
        fit = least_squares(residual, np.ones(n), jac)
        vectors = tracemalloc.get_traced_memory()[1] / (8 * n)
    finally:
        tracemalloc.stop()
    assert fit.success and vectors < 200 and "std err" not in repr(fit)
    assert_allclose(fit.x, answer, rtol=1e-8)
    with pytest.raises(ValueError, match=r"covariance.*memory"):
        _ = fit.covariance


def test_an_ill_conditioned_band():
    residual, jac, answer = boundary_value(10_000)
    fit = least_squares(residual, np.zeros(10_000), jac)
    assert fit.success
    assert_allclose(fit.x, answer, atol=1e-6)


def test_products_that_cannot_give_the_step_are_no_success(monkeypatch):
    monkeypatch.setattr(sparse_solve, "MOST_STEPS", 200)
    residual, jac, _ = boundary_value(2000, aslinearoperator)
    fit = least_squares(residual, np.zeros(2000), jac)
    assert fit.status is Status.NO_PROGRESS and "sparse matrix" in fit.message


@pytest.mark.parametrize(("stiffness", "form"), [(10, aslinearoperator), (1e3, sparse.csr_array)])
def test_smoothing(stiffness, form):
    n = 1000
    A = sparse.vstack([sparse.identity(n), stiffness * band([1.0, -2.0, 1.0], n, 0)]).tocsr()
    b = np.r_[np.sin(np.arange(n) / 200) + np.random.default_rng(0).normal(size=n), np.zeros(n - 2)]
    fit = least_squares(lambda x: A @ x - b, np.zeros(n), lambda x: form(A))
    assert fit.success
    assert_allclose(fit.x, spsolve((A.T @ A).tocsc(), A.T @ b), atol=1e-6)


def test_differences_alone_leave_the_level_where_it_began():
    n = 2000
    A = sparse.vstack([band([-1.0, 1.0], n, 0), band([-1.0, 0.0, 1.0], n, 0)]).tocsr()
    b = A @ np.sin(np.arange(n) / 300) + 1e-3 * np.random.default_rng(0).normal(size=2 * n - 3)
    fit = least_squares(lambda x: A @ x - b, np.zeros(n), lambda x: A)
    pinned = spsolve((A.T @ A).tocsc()[1:, 1:], (A.T @ b)[1:])
    assert fit.success and abs(fit.x.mean()) < 0.01
    assert_allclose(fit.x[1:] - fit.x[0], pinned, atol=1e-6)


@pytest.mark.parametrize("form", [sparse.csr_array, aslinearoperator])
def test_each_variable_in_its_own_unit(form):
    residual, jac, answer = chain(500)
    units = 10 ** np.random.default_rng(0).uniform(-6, 6, 500)
    fit = least_squares(
        lambda x: residual(x / units),
        units,
        lambda x: form(jac(x / units) @ sparse.diags(1 / units)),
    )
    assert fit.success
    assert_allclose(fit.x / units, answer, rtol=1e-6)


def test_a_start_at_a_maximum_is_left():
    fit = least_squares(
        lambda x: np.r_[x, x**2 - 1],
        np.zeros(200),
        lambda x: sparse.vstack([sparse.identity(200), sparse.diags(2 * x)]),
    )
    assert fit.success
    assert_allclose(abs(fit.x), 0.5**0.5, rtol=1e-5)


def test_a_wrong_sparse_jacobian():
    residual, jac, _ = chain(200)
    assert least_squares(residual, np.ones(200), lambda x: -jac(x)).status is Status.WRONG_GRADIENT


def test_a_dense_fit_that_will_not_fit_is_refused_after_one_call():
    calls = []
    with pytest.raises(ValueError, match=r"memory.*sparse"):
        least_squares(lambda x: calls.append(0) or x - 2, np.ones(10**6))
    assert len(calls) == 1


@pytest.mark.parametrize(
    ("change", "error", "words"),
    [
        ({"jac": lambda x: sparse.identity(4)}, ValueError, "shape"),
        ({"jac": lambda x: aslinearoperator(np.eye(4))}, ValueError, "shape"),
        ({"jac": lambda x: 1j * sparse.identity(3)}, TypeError, "complex"),
        ({"jac": lambda x: LinearOperator((3, 3), lambda v: v)}, TypeError, "rmatvec"),
        ({"region": Damping()}, TypeError, "dense"),
    ],
)
def test_bad_input(change, error, words):
    with pytest.raises(error, match=words):
        least_squares(lambda x: x - 2, np.ones(3), **{"jac": lambda x: sparse.identity(3)} | change)


@pytest.mark.parametrize("kind", ["a dense column", "a dense row", "no pattern"])
def test_factors_are_used_only_where_they_stay_sparse(kind, monkeypatch):
    n, rng, fills = 2000, np.random.default_rng(0), []
    A = sparse.vstack([sparse.identity(n), 100 * band([1.0, -2.0, 1.0], n, 0)])
    if kind == "a dense column":
        A = sparse.hstack([A, rng.normal(size=(A.shape[0], 1))])
    elif kind == "a dense row":
        A = sparse.vstack([A, np.ones((1, n))])
    else:
        A = sparse.vstack([sparse.identity(n), 30 * sparse.random(n, n, 3 / n, random_state=0)])
    A, b = A.tocsr(), rng.normal(size=A.shape[0])

    def factor(K):
        factors = splu(K)
        fills.append(factors.nnz / K.nnz)
        return factors

    monkeypatch.setattr(sparse_solve, "splu", factor)
    z, solved = sparse_solve.damped_solve(A, b / np.linalg.norm(b), damp=1e-6)
    assert solved and abs(A.T @ (A @ z - b / np.linalg.norm(b))).max() < 1e-6
    assert fills == [] if kind == "no pattern" else 0 < fills[0] < 10

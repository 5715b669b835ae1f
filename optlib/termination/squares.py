"""The Hessian of a sum of squares, JᵀJ + S, from the Jacobian that is already there."""

from itertools import combinations

import numpy as np

from optlib.arrays import Matrix, Vector
from optlib.differences import CENTRAL_STEP
from optlib.linalg import Operator, norm
from optlib.linearization import Linearization, column_norms
from optlib.objective import Point
from optlib.residuals import SumOfSquares
from optlib.termination import tolerances as tol
from optlib.termination.curvature import Curvature
from optlib.termination.sizes import Sizes


def curvature_of_fit(
    objective: SumOfSquares, point: Point, budget: int, zero: Point | None
) -> Curvature | None:
    """JᵀJ alone if four values show that it will do; if not, with S, whole or by products.

    None if J is not finite, as at the edge of a domain.
    """
    here = objective.linearize(point.x)
    size = Sizes(point, here.norms**2, zero)
    if not (objective.exact_gradient or objective.noise):
        here = objective.sharpen(point.x, size.x)
    if not np.isfinite(here.norms**2).all():
        return None
    span = size.span if here.steps is None else np.minimum(size.x, here.steps / CENTRAL_STEP)
    n = point.x.size
    steps = None if here.steps is None else objective.steps(point.x)
    known = Curvature(point.hessian_operator, here.norms**2, 0.0, steps, here.g)
    known = known._replace(noise=here.noise, span=span)
    if here.dense:
        _, s, V, _ = here.svd(tol.NEARBY * span)  # the columns of V are short steps
        bend = _bend(objective, here, s, V)
        linear, known = bend <= 1 / tol.CLEAR, known._replace(smooth=bend <= tol.CLEAR)
        if linear or (n if objective.exact_gradient else n / 4) <= budget:
            S = np.zeros((n, n)) if linear else _neglected(objective, here, V)
            return known._replace(B=Operator(here.gram), axes=_axes(here, s, V, S, span))
    return known._replace(guess=here.step, unsolved=here.unsolved)


def _bend(objective: SumOfSquares, here: Linearization, s: Vector, V: Matrix) -> float:
    """S beside JᵀJ, along two lines that favour no direction; inf if r doesn't change as J says."""
    rounding, bend = tol.CLEAR * norm(here.rounding), 0.0
    least = max(s.min(), tol.CLEAR * (tol.CLEAR * here.noise) ** 0.5, tol.MARGIN * rounding) or 1.0
    for z in np.random.default_rng(0).uniform(-0.5, 0.5, (2, s.size)):
        v = V @ ((z + np.copysign(0.5, z)) * least / np.maximum(s, least))  # each moves r alike
        ahead, behind = (objective.residual(here.x + u) - here.r for u in (v, -v))
        Jv = here.J @ v
        if not norm((ahead - behind) / 2 - Jv) <= norm(Jv) / tol.MARGIN + rounding:
            return np.inf
        bend = max(bend, abs(float(here.r @ (ahead + behind))) / least / least)
    return bend


def _neglected(objective: SumOfSquares, here: Linearization, V: Matrix) -> Matrix:
    """VᵀS V, from n Jacobians or n(n + 3)/2 values. An entry lost in its error is zero."""

    def rise(v: Vector) -> float:
        return float(here.r @ (objective.residual(here.x + v) - here.r))

    if objective.exact_gradient:
        S = np.array([objective.neglected(here, tol.NEARBY * v) for v in V.T]) @ V / tol.NEARBY
    else:
        ahead = [rise(v) for v in V.T]
        S = np.diag([up + rise(-v) for up, v in zip(ahead, V.T, strict=True)])
        for i, j in combinations(range(len(S)), 2):
            S[i, j] = S[j, i] = rise(V[:, i] + V[:, j]) - ahead[i] - ahead[j]
    S = np.where(np.isfinite(S + S.T), (S + S.T) / 2, 0.0)  # at an edge, leave it to the survey
    return S * (np.abs(S) > tol.CLEAR * (here.noise + tol.NEARBY**2 * np.abs(S).max()))


def _axes(
    here: Linearization, s: Vector, V: Matrix, S: Matrix, span: Vector
) -> tuple[Matrix, list[Vector]]:
    """The directions that the step may use, scaled to curvature 1; and the soft ones, worst first.

    A soft direction with a clear slope is in both: that is the floor of a narrow valley.
    """
    root = np.sqrt(np.maximum(s**2, np.abs(S).max(axis=1) * tol.NEARBY + np.abs(S.diagonal())))
    root = np.where(root > 0, root, 1.0)
    eigenvalues, Q = np.linalg.eigh((np.diag(s**2) + S) / root / root[:, None])
    W = V / root @ Q
    least, JW = tol.CLEAR * tol.NEARBY, here.J @ W
    doubt = tol.CLEAR * here.errors(np.nan_to_num(JW / column_norms(JW)), W)
    stiff = eigenvalues > np.maximum(least, doubt**2)
    # The step leaves out a direction if the error in J could explain its slope, and matters.
    error = here.errors(here.r[:, None], W) / here.r.size**0.5
    harmless = error * np.abs(W / span[:, None]).max(axis=0) < tol.X_TOL * eigenvalues
    used = (np.abs(here.r @ JW) > error) | (stiff & harmless)
    return (W / np.sqrt(np.maximum(np.abs(eigenvalues), least)))[:, used], list(W[:, ~stiff].T)

"""What each name in `optlib.minimize` means: the pieces, and their constants.

Chapter 15 measures the effect of the choices made here, and docs/benchmarks.md their sum.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from optlib import directions, linesearch, trustregion, updates
from optlib.directions.quasi_newton import RestartedQuasiNewton
from optlib.drivers import descent_steps, trust_region_steps
from optlib.drivers.line_search import FirstStep
from optlib.drivers.run import Method
from optlib.inverse_hessian import Learning
from optlib.linesearch import blended_step, guarded_wolfe, natural_step, unit_step
from optlib.linesearch.conditions import check_wolfe
from optlib.linesearch.first_step import modest_step
from optlib.memory import fits, require_memory
from optlib.objective import Objective
from optlib.sparse_steps import SparseDamping, SparseModel, SparseNewton, SparseRadius


def _searching(direction: directions.Direction, first: FirstStep, c1: float, c2: float) -> Method:
    check_wolfe(c1, c2)
    search = partial(guarded_wolfe, c1=c1, c2=c2)
    return lambda point: descent_steps(point, direction, search, partial(modest_step, first))


def _learning(direction: directions.ScaledBFGS | directions.LBFGS, c1: float, c2: float) -> Method:
    return Learning(_searching(directions.CubicCurvature(direction), unit_step, c1, c2), direction)


def _trusting(region: trustregion.Region, model: trustregion.Model) -> Method:
    return lambda point: trust_region_steps(point, region, model)


def _steepest_descent(objective: Objective, c1: float = 1e-4, c2: float = 0.9) -> Method:
    return _searching(directions.SteepestDescent(), natural_step, c1, c2)


def _coordinate_descent(objective: Objective, c1: float = 1e-4, c2: float = 0.1) -> Method:
    return _searching(directions.Coordinate("greedy"), natural_step, c1, c2)


def _barzilai_borwein(objective: Objective, c1: float = 1e-4, memory: int = 10) -> Method:
    # A fixed clip would have the units of x²/f, so backtracking is the only safeguard.
    direction = directions.BarzilaiBorwein(directions.short_step, clip=(0.0, math.inf))
    search = linesearch.NonmonotoneBacktracking(memory, c1)
    return lambda point: descent_steps(point, direction, search, unit_step)


def _cg(objective: Objective, c1: float = 1e-4, c2: float = 0.3) -> Method:
    direction = directions.ConjugateGradient(directions.dai_kou, orthogonality=0.5)
    return _searching(direction, blended_step, c1, c2)


def _newton(objective: Objective, c1: float = 1e-4, c2: float = 0.9) -> Method:
    return _searching(SparseNewton(), unit_step, c1, c2)


def _newton_cg(objective: Objective, c1: float = 1e-4, c2: float = 0.9) -> Method:
    return _searching(directions.NewtonCG(), unit_step, c1, c2)


def _takes_exact_steps(objective: Objective) -> bool:
    """With ``hess``; and without, while differencing the whole Hessian is cheap."""
    return objective.hess is not None or (objective.hessp is None and objective.n <= 30)


def _trust_region(objective: Objective, radius: float | None = None) -> Method:
    if _takes_exact_steps(objective):
        return _trusting(SparseRadius(trustregion.exact_step, radius), SparseModel())
    region = trustregion.AdaptiveRadius(trustregion.steihaug, radius)
    return _trusting(region, trustregion.HessianProductModel())


def _damped_newton(objective: Objective, mu: float | None = None) -> Method:
    return _trusting(SparseDamping(mu), SparseModel())


def _broyden(objective: Objective, c1: float = 1e-4, c2: float = 0.9) -> Method:
    return _searching(RestartedQuasiNewton(updates.broyden_H, "scaled"), unit_step, c1, c2)


def _sr1(objective: Objective, radius: float | None = None) -> Method:
    solver = trustregion.exact_step if objective.n <= 100 else trustregion.steihaug
    model = trustregion.QuasiNewtonModel(updates.sr1_B, "scaled")
    return _trusting(trustregion.AdaptiveRadius(solver, radius), model)


def _dfp(objective: Objective, c1: float = 1e-4, c2: float = 0.1) -> Method:
    # DFP needs an accurate search: it is slow to correct a poor H.
    return _searching(RestartedQuasiNewton(updates.dfp_H, "scaled"), unit_step, c1, c2)


def _bfgs(objective: Objective, c1: float = 1e-4, c2: float = 0.9) -> Method:
    return _learning(directions.ScaledBFGS(), c1, c2)


def _lbfgs(
    objective: Objective, c1: float = 1e-4, c2: float = 0.9, memory: int | None = None
) -> Method:
    if memory is None:  # more memory saves evaluations, and costs little until n is large
        memory = 20 if objective.n <= 10_000 else 10
    return _learning(directions.LBFGS(memory), c1, c2)


def _hess_is_sparse(objective: Objective) -> bool:
    """Whether ``hess`` gives a sparse matrix or an operator. Only a call can tell."""
    if objective.hess is None:
        return False
    objective.nhev += 1
    try:
        B = objective.call(objective.hess, objective.start.x)
    except MemoryError:
        return False
    return hasattr(B, "toarray") or hasattr(B, "matvec")


class Recipe(NamedTuple):
    """How to build a method. ``build``'s keywords are the method's own options."""

    build: Callable[..., Method]
    matrices: int = 0  # n × n arrays alive at once
    maxiter: int | None = None
    takes_sparse: bool = False  # it keeps no matrices if ``hess`` gives none

    def dense_bytes(self, objective: Objective) -> int:
        """The memory that the method's matrices need."""
        if self.build is _trust_region and not _takes_exact_steps(objective):
            return 0
        return 8 * self.matrices * objective.n**2

    def require_memory(self, objective: Objective, name: str) -> None:
        """Refuse a problem whose matrices won't fit, before f is ever called."""
        needed = self.dense_bytes(objective)
        if not (fits(needed) or (self.takes_sparse and _hess_is_sparse(objective))):
            advice = " Or have hess return a sparse matrix or a LinearOperator."
            require_memory(needed, name, objective.n, advice * self.takes_sparse)


METHODS = {
    "steepest-descent": Recipe(_steepest_descent, maxiter=100_000),
    "coordinate-descent": Recipe(_coordinate_descent, maxiter=100_000),
    "barzilai-borwein": Recipe(_barzilai_borwein, maxiter=100_000),
    "cg": Recipe(_cg),
    "newton": Recipe(_newton, matrices=6, takes_sparse=True),
    "newton-cg": Recipe(_newton_cg),
    "trust-region": Recipe(_trust_region, matrices=6, takes_sparse=True),
    "damped-newton": Recipe(_damped_newton, matrices=5, takes_sparse=True),
    "broyden": Recipe(_broyden, matrices=4),
    "sr1": Recipe(_sr1, matrices=4),
    "dfp": Recipe(_dfp, matrices=5),
    "bfgs": Recipe(_bfgs, matrices=2),
    "lbfgs": Recipe(_lbfgs),
}

"""The caller's function, counted and checked, and the points at which it is evaluated.

Everything that can go wrong with a caller's code is handled here, once: it may change its
argument, reuse its output array, return the wrong shape, or leave its domain. Algorithms see
only a `Point`, whose ``f`` is a float that is +inf outside the domain.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from scipy import sparse

from optlib import checks, differences
from optlib.arrays import EPS, Matrix, Vector
from optlib.linalg import Operator, norm
from optlib.memory import require_memory

__all__ = ["Objective", "Point", "Stalled"]

FLOAT = np.dtype(float)
UNDEFINED = object()  # what a call returns if it raised an error outside its domain
AT_EDGE = " f is not finite at some trial points; its lowest value may be on that edge."


class Stalled(Exception):
    """A method can take no further step. The driver catches this, and finds out why."""


class BudgetSpent(Exception):
    """One more call of the function would exceed ``maxfev``."""


class Objective:
    """A function with whichever derivatives the caller has; the rest come from differences.

    The arguments are those of `optlib.minimize`.

    >>> objective = Objective(lambda x: x @ x, [1, 2])
    >>> objective.start.f, objective.start.g.round(6), objective.nfev
    (5.0, array([2., 4.]), 5)
    """

    def __init__(
        self,
        fun: Callable[..., Any],
        x0: Any,
        args: Any = (),
        jac: Any = None,
        hess: Any = None,
        hessp: Any = None,
    ) -> None:
        checks.function(fun, "fun")
        jac = None if jac is False else jac
        if not (jac is None or jac is True or callable(jac)):
            raise TypeError(f"jac must be a function, True or None, not {jac!r:.60}.")
        for name, given in (("hess", hess), ("hessp", hessp)):
            if given is not None:
                checks.function(given, name)
        self.fun, self.jac, self.hess, self.hessp = fun, jac, hess, hessp
        self.exact_gradient = jac is not None
        self.args = args if isinstance(args, tuple) else (args,)
        self.start = Point(self, checks.finite_vector(x0, "x0"))
        self.n = self.start.x.size
        self.floor = differences.size_floor(self.start.x)
        self.nfev = self.njev = self.nhev = 0
        self.maxfev = math.inf
        self.best: Point | None = None  # the lowest finite value so far
        self.met_minus_infinity = False
        self.trouble = ""  # a sentence on where f could not be evaluated, if anywhere
        self.last_not_finite = math.nan
        self.stretch: Vector | float = 1.0  # of difference steps: more for noise, less for detail
        self._forgiving = False

    @contextmanager
    def forgiving(self) -> Iterator[None]:
        """Within this, any error counts as NaN: for points that no method asked to visit."""
        self._forgiving = True
        try:
            yield
        finally:
            self._forgiving = False

    def forgives(self, error: Exception) -> bool:
        """Whether to carry on after ``error``, as if the caller's code had returned NaN."""
        if not self._forgiving or isinstance(error, BudgetSpent):
            return False
        self.trouble = f" Near x, your function raised {error!r}."
        return True

    def call(self, func: Callable[..., Any], x: Vector, *more: Vector) -> Any:
        """Call the caller's code on a copy of x."""
        try:
            return func(x.copy(), *more, *self.args)
        except (ArithmeticError, ValueError) as error:
            if self.best is None or not checks.left_domain(error):
                raise
            return UNDEFINED

    def count_evaluation(self) -> None:
        if self.nfev >= self.maxfev:
            raise BudgetSpent
        self.nfev += 1

    def evaluate(self, x: Vector) -> tuple[float, Vector | None]:
        """f(x), and the gradient if it comes free."""
        self.count_evaluation()
        value = self.call(self.fun, x)
        if value is UNDEFINED:
            return math.nan, None
        if self.jac is not True:
            if isinstance(value, tuple) and len(value) == 2:
                raise ValueError("fun must return one number. If it returns (f, g), pass jac=True.")
            return checks.real_number(value, "The value of fun"), None
        if not isinstance(value, (tuple, list)) or len(value) != 2:
            raise ValueError("With jac=True, fun must return a pair: the value and the gradient.")
        self.njev += 1
        f = checks.real_number(value[0], "The value of fun")
        return f, self._vector(value[1], "The gradient from fun (jac=True)")

    def value(self, x: Vector) -> float:
        return Point(self, x).f

    def steps(self, x: Vector, relative: float = differences.CENTRAL_STEP) -> Vector:
        """Difference steps in proportion to the size of each variable."""
        return relative * np.maximum(np.abs(x), self.floor) * self.stretch

    def find_tiny_units(self) -> None:
        """Where x0 is zero and f overflows a difference step away, assume a smaller unit."""
        x0 = self.start.x
        for i in np.flatnonzero(x0 == 0):
            for h in differences.CENTRAL_STEP * 0.01 ** np.arange(50):
                if min(self.value(differences.shifted(x0, int(i), t)) for t in (h, -h)) < math.inf:
                    break
                self.floor[i] = 0.01 * h
        self.start._g = None

    def gradient(self, point: "Point") -> Vector:
        x = point.caller_x
        if callable(self.jac):
            self.njev += 1
            return self._vector(self.call(self.jac, x), "The gradient from jac")
        if point.f == math.inf:
            return np.full(self.n, math.nan)
        return differences.jacobian(self.value, x, self.steps(x), point.f, local=True)

    def hessian(self, point: "Point") -> Any:
        """The Hessian at a point in the caller's units: dense, unless ``hess`` is sparse."""
        x, n = point.x, self.n
        if self.hess is not None:
            self.nhev += 1
            B = self.call(self.hess, x)
            if B is UNDEFINED:
                B = sparse.identity(n) * math.nan
            if sparse.issparse(B):
                B = checks.real_sparse(B, "The Hessian from hess")
            elif not hasattr(B, "toarray") and not hasattr(B, "matvec"):
                B = checks.real_array(B, "The Hessian from hess")
                B = B.reshape(1, 1) if B.size == 1 else B
            if B.shape != (n, n):
                raise ValueError(f"hess must return shape {(n, n)} to match x0, not {B.shape}.")
            return B
        if self.hessp is not None:
            return np.array([self.hessian_product(point, e) for e in np.eye(n)])
        if self.jac is None:
            return differences.second_differences(self.value, x, self.steps(x, EPS**0.25), point.f)
        steps = self.steps(x)
        return differences.jacobian(lambda z: Point(self, z).g, x, steps, point.g, local=True)

    def hessian_product(self, point: "Point", v: Vector, noise: float = 0.0) -> Vector:
        """∇²f v at a point in the caller's units, from ``hessp`` or a difference of gradients.

        ``noise`` is the relative error of a gradient, if it is known to be more than usual.
        """
        if self.hessp is not None:
            self.nhev += 1
            return self._vector(self.call(self.hessp, point.x, v.copy()), "The result of hessp")
        if not v.any():
            return v
        noise = max(noise, EPS if self.exact_gradient else EPS**0.5)
        h = 1 / norm(v / self.steps(point.x, noise**0.5))
        for _ in range(differences.RUNGS):
            change = Point(self, point.x + h * v).g - point.g
            product = change / h
            if not norm(change) < 1e3 * noise * point.gnorm:
                break
            h *= differences.GROWTH
            if (np.abs(h * v) > differences.longest_steps(point.x)).any():
                break
        return product

    def _vector(self, value: Any, name: str) -> Vector:
        if type(value) is np.ndarray and value.dtype == FLOAT and value.shape == (self.n,):
            return value.copy()  # the usual case
        if value is UNDEFINED:
            return np.full(self.n, math.nan)
        vector = checks.real_array(value, name)
        if vector.size != self.n or vector.squeeze().ndim > 1:
            raise ValueError(f"{name} must have shape ({self.n},) like x0, not {vector.shape}.")
        return vector.ravel()


class Point:
    """A point ``x`` with its value ``f``, gradient ``g`` and Hessian, each found when first used.

    If ``scale`` is set, the caller's variables are ``scale * x``, and the derivatives are with
    respect to ``x``. A method then works in well-scaled variables without knowing it.
    """

    __slots__ = ("_B", "_f", "_g", "_gnorm", "objective", "scale", "x")

    def __init__(self, objective: Objective, x: Vector, scale: Vector | None = None) -> None:
        self.objective, self.x, self.scale = objective, x, scale
        self._f: float | None = None
        self._g: Vector | None = None
        self._gnorm: float | None = None
        self._B: Any = None

    def moved(self, p: Vector) -> "Point":
        """The point x + p."""
        return Point(self.objective, self.x + p, self.scale)

    def rescaled(self, scale: Vector | None) -> "Point":
        """The same point in other variables; ``None`` means the caller's own."""
        if scale is self.scale:
            return self
        ratio = (1.0 if self.scale is None else self.scale) / (1.0 if scale is None else scale)
        point = Point(self.objective, self.x * ratio, scale)
        point._f, point._g = self._f, None if self._g is None else self._g / ratio
        return point

    @property
    def caller_x(self) -> Vector:
        """The point in the caller's units."""
        return self.x if self.scale is None else self.scale * self.x

    @property
    def f(self) -> float:
        """The value: finite, or +inf outside the domain."""
        if self._f is None:
            objective, f, g = self.objective, math.nan, None
            try:
                if norm(self.x) < math.inf:
                    f, g = objective.evaluate(self.caller_x)
            except Exception as error:
                if not objective.forgives(error):
                    raise
            if g is not None:
                self._g = g if self.scale is None else self.scale * g
            if not math.isfinite(f):
                objective.last_not_finite = f
                objective.trouble = objective.trouble or AT_EDGE
                objective.met_minus_infinity |= f == -math.inf
                f = math.inf
            elif objective.best is None or f < objective.best.f:
                objective.best = self
            self._f = f
        return self._f

    @property
    def g(self) -> Vector:
        """The gradient."""
        if self._g is None and self.objective.jac is True:
            _ = self.f
        if self._g is None:
            try:
                g = self.objective.gradient(self)
            except Exception as error:
                if not self.objective.forgives(error):
                    raise
                g = np.full(self.x.size, math.nan)
            self._g = g if self.scale is None else self.scale * g
        return self._g

    @property
    def gnorm(self) -> float:
        """The Euclidean norm of the gradient."""
        if self._gnorm is None:
            self._gnorm = norm(self.g)
        return self._gnorm

    @property
    def hessian(self) -> Matrix:
        """The Hessian, as a dense symmetric matrix."""
        B, n = self.caller_hessian(), self.x.size
        if not isinstance(B, np.ndarray):
            require_memory(3 * 8 * n**2, None, n, " So do 'newton' and 'trust-region' in minimize.")
            B = B.toarray() if sparse.issparse(B) else np.array([B @ e for e in np.eye(n)]).T
        if self.scale is not None:
            B = self.scale * B * self.scale[:, None]
        B = (B + B.T) / 2
        if not np.isfinite(B).all():
            raise Stalled("the Hessian is NaN or infinite")
        return B

    @property
    def hessian_operator(self) -> Operator:
        """The Hessian as products alone, so that no n × n matrix is formed."""
        objective, plain = self.objective, self.rescaled(None)
        scale = 1.0 if self.scale is None else self.scale
        if objective.hess is not None and objective.hessp is None:
            B = self.caller_hessian()
            return Operator(lambda v: scale * (B @ (scale * v)))
        return Operator(lambda v: scale * objective.hessian_product(plain, scale * v))

    def caller_hessian(self) -> Any:
        if self._B is None:
            self._B = self.objective.hessian(self.rescaled(None))
        return self._B

    def natural_length(self) -> float:
        """A length for a first step along −g, when nothing is known about curvature.

        No variable changes by more than half its size; one near zero counts as a hundredth of
        the largest. This follows the units of x and ignores those of f, as ‖g‖ would not.
        """
        size = np.abs(self.x)
        if not size.any():
            return 1.0
        size = np.maximum(size, 0.01 * size.max())
        return 0.5 / float(np.max(np.abs(self.g) / self.gnorm / size))

    def gradient_step(self) -> Vector:
        """The step of natural length along −g."""
        return self.g / -self.gnorm * self.natural_length()

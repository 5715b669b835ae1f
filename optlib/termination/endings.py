"""The ways in which a run can end: a status, the cause, and what to try."""

from typing import Any, NamedTuple

from optlib.result import Status
from optlib.termination.tolerances import LOOSE_X_TOL, X_TOL


class Ending(NamedTuple):
    status: Status
    message: str
    at_lowest: bool = True  # return the lowest point seen, and not the last iterate

    def about(self, *details: Any, **named: Any) -> "Ending":
        return self._replace(message=self.message.format(*details, **named))


# fmt: off
ARRIVED = Ending(Status.CONVERGED, "x passed the optimality test: its estimated distance from a "
    f"local minimizer is under {X_TOL:g} of its size.{{idle}}", at_lowest=False)
SETTLED = Ending(Status.CONVERGED, "x passed the optimality test: rounding allows no lower f, and "
    f"its estimated distance from a local minimizer is under {LOOSE_X_TOL:g} of its size.{{idle}}",
    at_lowest=False)
GTOL_MET = Ending(Status.CONVERGED, "x passed the optimality test: no entry of the gradient "
    "exceeds gtol = {gtol:g}.", at_lowest=False)
STOPPING_RULE = Ending(Status.STOPPING_RULE, "The stopping rule {} was met. No optimality test was "
    "made.", at_lowest=False)
CALLBACK = Ending(Status.CALLBACK, "The callback stopped the run.")
MAX_ITERATIONS = Ending(Status.MAX_ITERATIONS, "The budget of {} iterations ran out before x "
    "passed the optimality test. Raise maxiter, continue from this x, or try a method that uses "
    "more curvature.")
MAX_EVALUATIONS = Ending(Status.MAX_EVALUATIONS, "The budget of {} evaluations ran out before x "
    "passed the optimality test. Raise maxfev, or supply jac to save the finite differences.")
NOT_FINITE = Ending(Status.NOT_FINITE, "{} is not finite (NaN or infinite). Check the formula, and "
    "start inside its domain.")
UNBOUNDED = Ending(Status.NO_MINIMIZER, "No minimizer was found: f is unbounded below, or falls "
    "for ever, as {ran_away}. Check the sign of f, add a regularizing term, or start elsewhere.")
LEVELS_OFF = Ending(Status.NO_MINIMIZER, "No minimizer was found: f levels off as {running_off}, "
    "and x is where f stopped changing. If that limit makes sense in your model, this is the fit. "
    "If not, add a regularizing term or start elsewhere.", at_lowest=False)
SADDLE = Ending(Status.SADDLE, "The run ended at a saddle point or maximum near {saddle}, not a "
    "minimizer: the gradient vanishes but f is lower nearby. Continue from the lower point "
    "returned in x.")
FLAT = Ending(Status.FLAT, "f is constant in most variables, as far as can be measured around x: "
    "this is a plateau. Start nearer the answer, or remove any large constant from f.")
GTOL_OUT_OF_REACH = Ending(Status.ROUNDING, "Rounding error hides any further progress: x is a "
    "minimizer, but gtol is out of reach. Raise it.")
LOST = Ending(Status.ROUNDING, "Rounding error hides any further progress: the changes in f are "
    "lost against its size.{trouble} Remove any large constant, supply jac, or rescale.")
WRONG_GRADIENT = Ending(Status.WRONG_GRADIENT, "The gradient disagrees with finite differences of "
    "the function. Check it with optlib.check_derivatives(fun, x0, jac).")
NOT_SMOOTH = Ending(Status.NOT_SMOOTH, "f is not smooth here: it has a kink, where these methods "
    "can neither progress nor test optimality. x is the best point seen. Smooth f, or use a method "
    "for nonsmooth problems.")
NOISY = Ending(Status.NO_PROGRESS, "The method is stuck: noise of about {noise:.0e} in f hides the "
    "way. Supply jac, or compute f more exactly.", at_lowest=False)
STUCK = Ending(Status.NO_PROGRESS, "The method is stuck, and x has not passed the optimality test: "
    "{stall}.{trouble} Try another start or method.")
UNSOLVED = Ending(Status.NO_PROGRESS, "The method is stuck: J is too ill-conditioned for its "
    "products alone to give the step. Regularize, or pass it as a banded sparse matrix.")
OVERFLOWED = Ending(Status.DIVERGED, "The iterates diverged: a step went where f or g is not "
    "finite. Use a line search or a trust region, or start closer.")
ROSE = Ending(Status.DIVERGED, "The iterates diverged: f has risen, and {stall}. Use a line search "
    "or a trust region, or start closer.")
# fmt: on

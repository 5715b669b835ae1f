"""The convergence of a finished run."""

from typing import Any

from matplotlib.axes import Axes

from optlib.plotting import plot_trace
from optlib.result import Result

__all__ = ["plot_convergence"]


def plot_convergence(result: Result, ax: Axes | None = None, **style: Any) -> Axes:
    """Plot a run's progress against the iteration, on a log axis.

    Progress is the gradient norm if the trace has it. Otherwise it is the distance of f from
    its last value.

    Args:
        result: A finished run.
        ax: Where to draw. By default, a new pyplot figure.
        **style: Keywords of ``Axes.plot``, such as ``label``.

    Returns:
        The axes, so that another run can be added.

    >>> from matplotlib.figure import Figure
    >>> from optlib import minimize
    >>> result = minimize(lambda x: x[0] ** 2 + 5 * x[1] ** 2, [1, 1])
    >>> plot_convergence(result, Figure().subplots(), label="BFGS").get_yscale()
    'log'
    """
    return plot_trace(result.trace, ax, **style)

"""The curve that `Result.plot` draws. Matplotlib is loaded only when something is drawn."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from optlib.trace import Trace


def plot_trace(trace: Trace, ax: Any = None, **style: Any) -> Any:
    """Plot the gradient norm, or else the distance of f from its last value. Return the axes."""
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(figsize=(5.6, 3.8), layout="constrained")[1]
    if "gnorm" in trace.columns:
        values, name = trace.gnorm, r"$\|g_k\|$"
    else:
        values, name = np.abs(trace.f - trace.f[-1]), r"$|f_k - f_\mathrm{last}|$"
    log_curve(ax, values, **style)
    ax.set_ylabel(name)
    if "label" in style:
        ax.legend()
    return ax


def log_curve(ax: Any, values: ArrayLike, **style: Any) -> None:
    """Plot a sequence against k = 0, 1, … on a log axis, leaving out zeros."""
    from matplotlib.cbook import normalize_kwargs
    from matplotlib.lines import Line2D
    from matplotlib.ticker import MaxNLocator

    heights = np.asarray(values, dtype=float)
    if ax.get_yscale() != "log":
        ax.set_yscale("log")
    usual = {"marker": "o" if heights.size <= 60 else "", "markersize": 3.5}
    ax.plot(np.where(heights > 0, heights, np.nan), **(usual | normalize_kwargs(style, Line2D)))
    if ax.get_xscale() == "linear":
        ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    ax.set_xlabel(ax.get_xlabel() or "iteration $k$")

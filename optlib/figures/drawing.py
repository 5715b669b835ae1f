"""Marks that many figures share. Each takes the axes first, and Matplotlib keywords last."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cbook import normalize_kwargs
from matplotlib.lines import Line2D
from numpy.typing import ArrayLike

from optlib.checks import left_domain
from optlib.figures.style import COLOURS
from optlib.plotting import log_curve

__all__ = ["arrow", "contours", "ellipse", "legend", "log_plot", "path", "point"]

FAR = 1e100  # Matplotlib's arithmetic overflows long before floating point does


def _line(style: dict[str, Any], **defaults: Any) -> dict[str, Any]:
    return defaults | normalize_kwargs(style, Line2D)


def contours(
    ax: Axes,
    f: Callable[[Any], Any],
    xlim: tuple[float, float],
    ylim: tuple[float, float],
    *,
    levels: int | Sequence[float] = 12,
    n: int = 140,
    equal: bool = True,
    **style: Any,
) -> None:
    """Draw level curves of ``f`` over a box, and fit the axes to the box.

    Args:
        ax: Where to draw.
        f: A function of a point with two coordinates. It is faster if it also takes an array of
            shape ``(2, n, n)``, as a formula in ``x[0]`` and ``x[1]`` does.
        xlim: The range of the first coordinate.
        ylim: The range of the second.
        levels: The levels; or how many, chosen to spread over the box and into its valleys.
        n: Grid points along each side.
        equal: Whether both axes have one scale, so that right angles look right.
        **style: Keywords of ``Axes.contour``, such as ``colors``.

    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> contours(ax, lambda x: x @ x, (-1, 1), (-2, 2))
    >>> ax.get_xlabel()
    '$x_1$'
    """
    grid = np.array(np.meshgrid(np.linspace(*xlim, n), np.linspace(*ylim, n)))
    with np.errstate(all="ignore"):
        heights: Any = np.ma.clip(np.ma.masked_invalid(_on_grid(f, grid)), -FAR, FAR)
    if not heights.count():
        raise ValueError("f is NaN or infinite all over the box, so it has no level curves.")
    if isinstance(levels, int):
        # Around a bowl, squared fractions of the area give evenly spaced rings.
        areas = np.linspace(0.13, 0.95, levels) ** 2
        levels = np.unique(np.quantile(heights.compressed(), areas)).tolist()
    defaults: dict[str, Any] = {"linewidths": 0.9, "linestyles": "solid", "zorder": 1}
    colours: dict[str, Any] = {} if "cmap" in style else {"colors": COLOURS["contour"]}
    ax.contour(*grid, heights, levels=levels, **(defaults | colours | style))
    ax.set(xlim=xlim, ylim=ylim)
    ax.set(xlabel=ax.get_xlabel() or "$x_1$", ylabel=ax.get_ylabel() or "$x_2$")
    if equal:
        ax.set_aspect("equal")


def _on_grid(f: Callable[[Any], Any], grid: np.ndarray) -> np.ndarray:
    """Evaluate ``f`` in one call if that agrees with it at a few points, else point by point."""
    n = grid.shape[-1]
    probes = [(0, 0), (n // 3, n // 2), (n - 1, n // 5)]
    try:
        heights = np.asarray(f(grid.copy()), dtype=float)
        if heights.shape == (n, n) and all(
            np.isclose(heights[i, j], f(grid[:, i, j].copy()), atol=0, equal_nan=True)
            for i, j in probes
        ):
            return heights
    except (TypeError, ValueError, IndexError):
        pass  # f takes one point at a time; a real fault is raised again below
    return np.reshape([height(f, x) for x in grid.reshape(2, -1).T.copy()], (n, n))


def height(f: Callable[[Any], Any], x: Any) -> float:
    """f(x), or NaN where ``f`` fails as ``math.log`` and ``math.exp`` do."""
    try:
        return np.asarray(f(x), dtype=float).item()
    except (ValueError, ArithmeticError) as error:
        if not left_domain(error):
            raise
        return np.nan


def path(ax: Axes, points: ArrayLike, **style: Any) -> None:
    """Join iterates, one to a row, with a larger dot on the last. It shows two coordinates.

    >>> from matplotlib.figure import Figure
    >>> path(Figure().subplots(), [[0, 0], [1, 0], [1, 1]], label="iterates")
    """
    x, y = np.clip(np.atleast_2d(points), -FAR, FAR).T[:2]
    style = _line(style, color=COLOURS["iterate"], marker="o", markersize=3.5, linewidth=1.4)
    ax.plot(x, y, **style)
    ax.plot(x[-1:], y[-1:], "o", color=style["color"], markersize=7, alpha=style.get("alpha"))


def point(ax: Axes, x: ArrayLike, kind: str = "minimizer", **style: Any) -> None:
    """Mark a point in the colour of ``kind``: a star for a minimizer, a cross if rejected.

    >>> from matplotlib.figure import Figure
    >>> point(Figure().subplots(), [1, 1], "accepted")
    """
    marker, size = {"minimizer": ("*", 12), "rejected": ("X", 8)}.get(kind, ("o", 7))
    style = _line(style, color=COLOURS[kind], marker=marker, markersize=size, zorder=4)
    ax.plot(*np.asarray(x)[: 3 if ax.name == "3d" else 2], linestyle="none", **style)


def arrow(ax: Axes, x: ArrayLike, p: ArrayLike, **style: Any) -> None:
    """Draw the vector ``p`` with its tail at ``x``.

    >>> from matplotlib.figure import Figure
    >>> arrow(Figure().subplots(), [0, 0], [0.5, 0.5], label="$p_k$")
    """
    style = _line(style, color=COLOURS["direction"], linewidth=2)
    if "label" in style:
        ax.plot([], [], **style)  # arrows have no legend entry of their own
    shape = {"arrowstyle": "-|>", "shrinkA": 0, "shrinkB": 0} | style
    tail, head = tuple(np.asarray(x)), tuple(np.add(x, p))
    mark = ax.annotate("", head, tail, arrowprops=shape, annotation_clip=False)
    mark.set_in_layout(False)
    if mark.arrow_patch:
        mark.arrow_patch.set_clip_box(ax.bbox)


def ellipse(
    ax: Axes, B: ArrayLike, centre: ArrayLike = (0, 0), radius: float = 1.0, **style: Any
) -> None:
    """Draw the points ``centre + p`` with pᵀBp = radius², for a positive definite 2 × 2 ``B``.

    >>> from matplotlib.figure import Figure
    >>> ellipse(Figure().subplots(), [[4, 0], [0, 1]])
    """
    matrix = np.asarray(B, dtype=float)
    eigenvalues, Q = np.linalg.eigh((matrix + matrix.T) / 2)
    if not eigenvalues[0] > 0:
        raise ValueError(f"B has no ellipse: its eigenvalues {eigenvalues} aren't all positive.")
    t = np.linspace(0, 2 * np.pi, 181)
    p = radius * (Q / np.sqrt(eigenvalues)) @ [np.cos(t), np.sin(t)]
    ax.plot(*(p + np.reshape(centre, (2, 1))), **_line(style, color=COLOURS["model"]))


def log_plot(ax: Axes, values: ArrayLike, **style: Any) -> None:
    """Plot a sequence against k = 0, 1, … on a log axis. Zeros are left out.

    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> log_plot(ax, [1, 0.1, 0.001, 0])
    >>> ax.get_yscale()
    'log'
    """
    log_curve(ax, values, **style)


def legend(ax: Axes, columns: int = 2, **style: Any) -> None:
    """Put the legend above the axes, where it hides nothing. It takes the place of a title.

    >>> from matplotlib.figure import Figure
    >>> ax = Figure().subplots()
    >>> log_plot(ax, [1, 0.1], label="error")
    >>> legend(ax)
    """
    place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1), "borderaxespad": 0.1}
    spacing = {"columnspacing": 1.1, "handlelength": 1.6, "handletextpad": 0.5, "labelspacing": 0.2}
    ax.legend(**(place | spacing | {"ncols": columns, "frameon": False} | style))

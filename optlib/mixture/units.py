"""Changes of units that keep the arithmetic of EM accurate."""

from dataclasses import dataclass

import numpy as np

from optlib.arrays import EPS, Matrix, Vector


@dataclass(frozen=True)
class Units:
    """A table written as ``origin + points @ axes``.

    Attributes:
        points: The columns that carry information, in their new units.
        columns: Which columns of the table those are.
        origin: The row that the new units call zero.
        axes: What one new unit adds to each column of the table.
    """

    points: Matrix
    columns: list[int]
    origin: Vector
    axes: Matrix

    @property
    def scales(self) -> Vector:
        """The size of each new unit, in the old unit of its column."""
        return np.diag(self.axes[:, self.columns])

    @property
    def log_volume(self) -> float:
        """How much larger a log density is in the new units than in the old."""
        return float(np.log(self.scales).sum())


def selected_units(data: Matrix, columns: list[int]) -> Units:
    """Keep some columns as they are. The others are taken to be zero."""
    d = data.shape[1]
    return Units(data[:, columns], columns, np.zeros(d), np.eye(d)[columns])


def centre_and_scale(data: Matrix, least: Vector | float = 0.0) -> tuple[Vector, Vector]:
    """Return the median of each column, and its greatest distance from that or ``least``."""
    origin = np.quantile(data, 0.5, axis=0, method="lower")
    scale = np.maximum(np.abs(data - origin).max(axis=0), least)
    return origin, np.where(scale > 0, scale, 1.0)


def floored_units(data: Matrix, floor: Vector) -> Units:
    """Centre and scale each column. None is set aside, since the floor gives them all a width."""
    origin, scale = centre_and_scale(data, np.sqrt(floor))
    return Units((data - origin) / scale, list(range(len(scale))), origin, np.diag(scale))


def standard_units(data: Matrix) -> Units:
    """Centre and scale each column, and set aside those that earlier columns determine.

    A constant column, or one that is a linear function of others, would make every covariance
    matrix singular while saying nothing about the clusters.
    """
    origin, scale = centre_and_scale(data)
    scaled = (data - origin) / scale
    rounding = 4 * EPS * np.abs(data).max(axis=0) / scale
    mean = scaled.mean(axis=0)
    centred = scaled - mean

    columns: list[int] = []
    axes = np.zeros((data.shape[1], data.shape[1]))
    for c, column in enumerate(centred.T):
        slopes = np.linalg.lstsq(centred[:, columns], column, rcond=None)[0]
        unexplained = np.std(column - centred[:, columns] @ slopes)
        # Covariances square the data, so a part in 10^6 is the least that they can resolve.
        if unexplained > 1e-6 * column.std() + rounding[c] + np.abs(slopes) @ rounding[columns]:
            columns.append(c)
            axes[c, c] = 1.0
        else:
            axes[columns, c] = slopes
    if not columns:  # All the points coincide. Keep a column, so that EM can report the collapse.
        return Units(np.zeros((len(data), 1)), [0], origin, np.eye(data.shape[1])[:1])
    axes = axes[columns]
    offset = mean - mean[columns] @ axes
    return Units(scaled[:, columns], columns, origin + offset * scale, axes * scale)

"""Looking along the lines where the model can't be trusted, no farther than the size of x."""

import numpy as np

from optlib.arrays import EPS, Vector
from optlib.termination import tolerances as tol
from optlib.termination.model import Model


def _doubtful_lines(model: Model) -> list[Vector]:
    """Soft directions, a Newton step that is still long, and the variables that may mislead."""
    x, size, lines = model.point.x, model.size, model.soft[: tol.LINES]
    if model.dense:  # an inflection or a plateau hides where f depends least on a variable
        weak = size.effect <= tol.WEAK * size.effect.max()
        weak[np.argmin(size.effect)] |= not model.g.any()
        axes = [i for i in np.argsort(size.effect)[: tol.LINES] if weak[i]]
    else:  # negative curvature may hide anywhere, and a variable in huge units keeps its slope
        anywhere = np.sqrt(model.curvature.diagonal) * np.random.default_rng(1).normal(size=x.size)
        lines += model.by_cg(anywhere, tol.PRODUCTS)[1]
        kept = np.nan_to_num(np.abs(model.g / model.point.objective.start.g), posinf=0.0)
        axes = [np.argmax(kept)] if kept.max() > 1 / tol.CLEAR else []
    if model.excess > 1:
        lines.append(model.step)
    else:  # a variable that is leaving zero, as in x ln x, had no right to borrow a size
        growth = model.step / x
        axes += [i for i in np.argsort(-growth)[: tol.LINES] if growth[i] > tol.LOOSE_X_TOL]
    lines += [np.eye(1, x.size, i)[0] for i in axes]
    lines = [v / size.length(v) for v in lines if 0 < size.length(v) < np.inf]
    return list({np.abs(v).tobytes(): v for v in lines}.values())  # each line once


class Survey:
    """What f does along those lines: its lowest point, and where it fails to rise both ways."""

    def __init__(self, model: Model, noisy: bool) -> None:
        self.model, self.noisy, self.lowest = model, noisy, model.point
        f, size, noise = abs(model.point.f), model.size, tol.CLEAR * model.noise
        # A change that counts as none. And a fall that no caller would miss, even in a tiny f.
        self.unchanged = noise + tol.F_TOL * min(f, size.gain) + size.nothing
        self.slight = noise + tol.F_TOL * size.varies * min(max(f / tol.TINY, tol.F_TOL), 1.0)
        self.slight += model.excused
        ups = [(v, self._ways_up(v)) for v in _doubtful_lines(model)]
        self.level = [v for v, ways in ups if not ways]
        self.one_sided = [ways[0] for _, ways in ups if len(ways) == 1]

    @property
    def fall(self) -> float:
        return self.model.point.f - self.lowest.f

    def height(self, p: Vector) -> float:
        """f(x + p) − f(x)."""
        trial = self.model.point.moved(p)
        if trial.f < self.lowest.f - self.model.noise:
            self.lowest = trial
        return trial.f - self.model.point.f

    def _ways_up(self, v: Vector) -> list[Vector]:
        """If neither v nor −v leads up, try back towards x0: the run may have leapt a well."""
        point, size = self.model.point, self.model.size
        if ways := [u for u in (v, -v) if self._rises(u)]:
            return ways
        back = v * size.dot(v, point.objective.start.x - point.x) / size.dot(v, v)
        in_reach = 1 / tol.RUNG < size.length(back) < tol.MARGIN
        return [back] if in_reach and self.height(back) > self.unchanged else []

    def _rises(self, v: Vector) -> bool:
        """Whether f turns up on the way to x + v. Begin where the slope or curvature would show."""
        model, curvature = self.model, self.model.curvature
        bend = abs(v @ (curvature.B @ v)) if model.dense else curvature.diagonal @ v**2
        shown, slope = tol.CLEAR * self.slight, np.abs(np.minimum(model.g @ v, 0.0))
        t = max(np.nanmin([shown / slope, np.sqrt(shown / bend), 1 / tol.RUNG]), EPS)
        inward = model.size.dot(v, model.point.x) < 0
        least, last = 0.0, 1.0 if inward else 0.5
        if (self.noisy and not inward) or (t == 1 / tol.RUNG and np.count_nonzero(v) > 1):
            last = 1 / tol.RUNG  # noise can grow outwards; a level diagonal is mere redundancy
        while (height := self.height(t * v)) <= least + self.unchanged and t < last:
            least, t = min(least, height), min(tol.RUNG * t, last)
        return height > least + self.unchanged

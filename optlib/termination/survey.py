"""Looking along the lines where the model can't be trusted, no farther than the size of x."""

import numpy as np

from optlib.arrays import EPS, Vector
from optlib.termination import tolerances as tol
from optlib.termination.model import Model


def _doubtful_lines(model: Model) -> list[Vector]:
    """Soft directions, a Newton step that is still long, and the variables that may mislead."""
    x, size, lines = model.point.x, model.size, model.soft[: tol.LINES]
    if model.dense:  # an inflection or a plateau hides where f depends least on a variable
        weak = size.effect <= tol.WEAK * max(size.effect.max(), size.f)
        weak[np.argmin(size.effect)] |= not model.g.any()
        axes = [i for i in np.argsort(size.effect)[: tol.LINES] if weak[i]]
    else:  # negative curvature may hide anywhere, and a variable in huge units keeps its slope
        anywhere = np.sqrt(model.curvature.diagonal) * np.random.default_rng(1).normal(size=x.size)
        lines += model.by_cg(anywhere, tol.PRODUCTS)[1]
        kept = np.nan_to_num(np.abs(model.g / model.point.objective.start.g), posinf=0.0)
        axes = [np.argmax(kept)] * bool(kept.max() > 1 / tol.CLEAR)
    if model.excess > 1:
        lines.append(model.step)
    else:  # a variable that is leaving zero, as in x ln x, had no right to borrow a size
        growth = np.nan_to_num(model.step / x)
        axes += [i for i in np.argsort(-growth)[: tol.LINES] if growth[i] > tol.LOOSE_X_TOL]
    lines += [np.eye(1, x.size, i)[0] for i in axes]
    lines = [v / size.length(v) for v in lines if 0 < size.length(v) < np.inf]
    return list({np.abs(v).tobytes(): v for v in lines}.values())


class Survey:
    """What f does along those lines: its lowest point, and where it fails to rise both ways."""

    def __init__(self, model: Model, noisy: bool) -> None:
        self.model, self.noisy, self.lowest = model, noisy, model.point
        f, gain, noise = abs(model.point.f), model.size.gain, tol.CLEAR * model.noise
        self.visible = noise + tol.F_TOL * min(max(gain, model.size.effect.max()), 1.0)
        # A fall that no caller would miss, even in a tiny f. And a change that counts as none.
        share = 1.0 if model.zero else np.clip(f / tol.WEAK, tol.F_TOL, 1.0)
        self.slight = max(noise, share * self.visible) + 2 * model.promise * (model.excess <= 1)
        self.unchanged = noise + tol.F_TOL * min(f, gain) + model.size.nothing
        ups = [(v, self._ways_up(v)) for v in _doubtful_lines(model)]
        self.level = [v for v, ways in ups if not ways]
        self.one_sided = [ways[0] for _, ways in ups if len(ways) == 1]

    @property
    def fall(self) -> float:
        return self.model.point.f - self.lowest.f

    def _height(self, p: Vector) -> float:
        trial = self.model.point.moved(p)
        self.lowest = trial if trial.f < self.lowest.f - self.model.noise else self.lowest
        return trial.f - self.model.point.f

    def _ways_up(self, v: Vector) -> list[Vector]:
        """If neither v nor −v leads up, try back towards x0: the run may have leapt a well."""
        point, size = self.model.point, self.model.size
        if ways := [u for u in (v, -v) if self._rises(u)]:
            return ways
        back = v * (v / size.x**2 @ (point.objective.start.x - point.x)) / (v / size.x**2 @ v)
        in_reach = 1 / tol.RUNG < size.length(back) < tol.MARGIN
        return [back] if in_reach and self._height(back) > self.unchanged else []

    def _rises(self, v: Vector) -> bool:
        """Whether f turns up on the way to x + v. Away from the origin, go only part of the way."""
        model, shown = self.model, tol.CLEAR * self.slight
        bend = abs(v @ (model.curvature.B @ v)) if model.dense else model.curvature.diagonal @ v**2
        # Begin where the slope or the curvature should first show.
        t = max(np.nanmin([shown / abs(model.g @ v), np.sqrt(shown / bend), 1 / tol.RUNG]), EPS)
        inward = v / model.size.x**2 @ model.point.x < 0
        least, last = 0.0, 1.0 if inward else 0.5
        if (self.noisy and not inward) or (t == 1 / tol.RUNG and np.count_nonzero(v) > 1):
            last = 1 / tol.RUNG  # noise can grow outwards; a level diagonal is mere redundancy
        while (height := self._height(t * v)) <= least + self.unchanged and t < last:
            least, t = min(least, height), min(tol.RUNG * t, last)
        return height > least + self.unchanged

    def is_tail(self, up: Vector) -> bool:
        """f is level one way and rises the other. Is that a tail, or the rim of a flat bottom?

        exp(t) looks level too, once rounding hides it. But it takes no farther to rise a second
        hundredfold than the first, while a rim like max(t, 0)² takes ten times as far.
        """
        heights = max(self.slight, self.visible) * tol.MARGIN ** np.arange(3)
        if self._height(up) < heights[-1]:
            return False
        a, b, c = (self._crossing(up, height) for height in heights)
        return c - b <= 2 * (b - a)

    def _crossing(self, up: Vector, target: float) -> float:
        """By bisection, a t at which f(x + t up) − f(x) is about ``target``."""
        low, high = 0.0, 1.0
        for _ in range(tol.BISECTIONS):
            t = (low + high) / 2
            if abs((height := self._height(t * up)) - target) < target / 4:
                break
            low, high = (low, t) if height > target else (t, high)
        return t

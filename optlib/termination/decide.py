"""Decide: from the findings to what happens next. Nothing here calls f or changes anything."""

from dataclasses import dataclass
from enum import Enum

from optlib.objective import Point
from optlib.termination import endings


@dataclass
class Findings:
    """The facts about one point. The defaults describe a run that is still on its way."""

    gtol_met: bool = False
    near: bool = False  # the Newton step is within X_TOL, and promises a fall within F_TOL
    close: bool = False  # it is within LOOSE_X_TOL, and noise would hide the fall
    lost: bool = False  # noise would hide the fall, however long the step is
    lower: Point | None = None  # a point nearby that is lower than the tolerance allows
    saddle: str = ""  # x as text, if that point is also lower than the gradient explains
    running_off: str = ""  # the variables that can go on, though f has stopped changing
    ran_away: str = ""  # those that have grown beyond reason while f fell
    idle: str = ""  # those that make no difference to f
    flat: bool = False  # no variable makes any
    noise: float = 0.0  # the error in a value of f, if that is well beyond rounding
    kink: bool = False
    wrong_gradient: bool = False
    stall: str = ""  # why the method can go no further, if it can't
    rose: bool = False  # f is higher than at the start
    way_out: Point | None = None  # where to start again, if the method needs help
    lopsided: bool = False  # other units would suit it better


class Action(Enum):
    GO_ON = "the method carries on"
    RECOVER = "it starts again, from a better point or in better units"


def decide(found: Findings, gtol: float | None, may_recover: bool) -> Action | endings.Ending:
    """The first row whose condition holds says what happens."""
    arrived, settled = found.near and not found.lower, found.close and not found.lower
    table: list[tuple[object, Action | endings.Ending]] = [
        # Is the run over, whatever the method could still do?
        (found.gtol_met and not found.saddle,  endings.GTOL_MET),
        (found.ran_away,                       endings.UNBOUNDED),
        (found.wrong_gradient,                 endings.WRONG_GRADIENT),
        (found.running_off,                    endings.LEVELS_OFF),
        (found.flat,                           endings.FLAT),
        (arrived and found.kink,               endings.NOT_SMOOTH),
        (arrived and gtol is None,             endings.ARRIVED),
        # Can it go on?
        (may_recover and found.way_out,        Action.RECOVER),
        (may_recover and found.lopsided,       Action.RECOVER),
        (not found.stall,                      Action.GO_ON),
        # It can't. Why not?
        (found.kink,                           endings.NOT_SMOOTH),
        (settled and gtol is None,             endings.SETTLED),
        (settled,                              endings.GTOL_OUT_OF_REACH),
        (found.saddle,                         endings.SADDLE),
        (found.rose,                           endings.ROSE),
        (found.lost and found.noise,           endings.NOISY),
        (found.lost,                           endings.LOST),
        (True,                                 endings.STUCK),
    ]  # fmt: skip
    return next(outcome for condition, outcome in table if condition)

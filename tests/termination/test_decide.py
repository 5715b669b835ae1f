"""Each row of the table, and the order between rows that could both hold."""

import pytest

from optlib.termination import endings
from optlib.termination.decide import Action, Findings, decide

SOMEWHERE, STALL = object(), "the line search failed"


@pytest.mark.parametrize(
    ("facts", "outcome"),
    [
        ({}, Action.GO_ON),
        ({"near": True}, endings.ARRIVED),
        ({"near": True, "lower": SOMEWHERE}, Action.GO_ON),
        ({"near": True, "kink": True}, endings.NOT_SMOOTH),
        ({"near": True, "wrong_gradient": True}, endings.WRONG_GRADIENT),
        ({"near": True, "running_off": "x[0] → +∞"}, endings.LEVELS_OFF),
        ({"near": True, "flat": True}, endings.FLAT),
        ({"ran_away": "x[0] → +∞", "wrong_gradient": True}, endings.UNBOUNDED),
        ({"lopsided": True}, Action.RECOVER),
        ({"close": True}, Action.GO_ON),
        ({"stall": STALL, "close": True, "way_out": SOMEWHERE}, Action.RECOVER),
        ({"stall": STALL, "close": True}, endings.SETTLED),
        ({"stall": STALL, "close": True, "kink": True}, endings.NOT_SMOOTH),
        ({"stall": STALL, "close": True, "lower": SOMEWHERE, "saddle": "[0]"}, endings.SADDLE),
        ({"stall": STALL, "rose": True, "lost": True}, endings.ROSE),
        ({"stall": STALL, "lost": True, "noise": 0.1}, endings.NOISY),
        ({"stall": STALL, "lost": True}, endings.LOST),
        ({"stall": STALL}, endings.STUCK),
    ],
)
def test_default_test(facts, outcome):
    assert decide(Findings(**facts), gtol=None, may_recover=True) is outcome


@pytest.mark.parametrize(
    ("facts", "outcome"),
    [
        ({"gtol_met": True, "running_off": "x[0] → +∞"}, endings.GTOL_MET),
        ({"gtol_met": True, "stall": STALL, "saddle": "[0]"}, endings.SADDLE),
        ({"near": True, "close": True}, Action.GO_ON),
        ({"near": True, "close": True, "stall": STALL}, endings.GTOL_OUT_OF_REACH),
        ({"lopsided": True}, Action.GO_ON),
        ({"stall": STALL, "way_out": SOMEWHERE}, endings.STUCK),
    ],
)
def test_with_gtol_and_no_recovery(facts, outcome):
    assert decide(Findings(**facts), gtol=1e-5, may_recover=False) is outcome


def test_only_a_success_keeps_its_iterate_unless_a_lower_value_would_mean_nothing():
    every = [value for value in vars(endings).values() if isinstance(value, endings.Ending)]
    kept = {end for end in every if not end.at_lowest}
    successes = {end for end in every if end.status.success}
    assert kept == successes | {endings.LEVELS_OFF, endings.NOISY}

"""Every tolerance by which a run in one variable ends, each with its reason.

The *size* of x is |x|, or the width of the bracket or the size of the start if that is larger.
"""

import math

from optlib.arrays import EPS

# How closely to locate the answer, relative to x.
MINIMIZER_XTOL = math.sqrt(EPS)  # closer to a smooth minimizer, f changes by less than EPS
ROOT_XTOL = 1e-12  # leaves four digits for rounding in f
XTOL_AT_ZERO = 1e-20  # absolute, since no relative accuracy can be had at x = 0
VAST = 1e60  # tolerances: a wider bracket could take more than 200 halvings
ROUNDING = 4 * EPS  # the relative error of a few operations: numbers this close count as equal

# Where a test may look.
REACH = 2  # sizes of x: enough to cross the bracket from either end
WIDEN = 4  # each probe lies this many times farther from x than the last
PROBES = 16  # on each side at most; they are spread more thinly if need be

# Whether x is a minimizer.
NEARBY = 0.05  # sizes of x: far enough for a valley to show, too near for noise to have grown
CLEAR = 1000  # a valley this many times deeper than the rise next to x is no pole or ripple
BOWL = 1.25  # |x|^p gains WIDEN^p times more with each probe; a pole gains no more than before
VAGUE = 1e-3  # an x known to fewer than three digits hasn't been located ...
SHALLOW = 1e6 * EPS  # ... and rounding is to blame if f varies only in its last six digits

# When a walk downhill has run off.
WALK = 70  # steps: doubling, they reach 10²¹ times the first
LEVELLING = 0.1  # a step that gains less than this part of |f| may be nearing a limit
BRAKE = 0.25  # gains that shrink this fast are exponential, and longer steps would overshoot
NUDGE = 1e-6  # over this part of a step, a smooth f hardly changes ...
NOISY = 0.01  # ... so a change of this part of the step's gain is rounding error

# Whether x is a root.
BLUR = 1e-6  # relative to x: rounding can hide a double root over √EPS, and more if f cancels
STALL_BLUR = 1e-4  # sizes of x: rounding can hide a triple root over ∛EPS, and more
STRAIGHT = 2  # neighbouring chords at a simple root differ in slope by less than this factor
GROWS = 1.5  # |f| grows by this factor away from a root, even of ∛x, but not beside a jump
FALLS = 0.03  # |f| falls to this part of itself away from a pole, but seldom in rounding noise
TOUCHES = 0.25  # |f(x)| is below this part of |f(x ± h)| if a double root lies within h
TOUCHES_ALONE = 0.01  # the same without converging iterates to vouch for x

# When Newton's method or the secant method is lost, or was misinformed.
PROGRESS = 0.5  # near an answer, |f| and the steps soon shrink to this part of what they were
PATIENCE = 50  # iterations without such progress: time enough to stumble on a root
MARCH = 4  # steps one way that don't slow down, as they would near an answer
SLOW = 100  # iterations before a bracket is bisected instead: enough for a double root
WRONG_SLOPE = 0.01  # relative error in a derivative that differencing can't explain

# The Shubert–Piyavskii method.
GLOBAL_GAP = 1e-4  # of the most that f can vary; the calls needed grow as 1 / √GLOBAL_GAP
WRONG_LIPSCHITZ = 1e-6  # relative excess of a measured slope that rounding in x can't explain

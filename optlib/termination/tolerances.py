"""Every threshold in the ending of a run, with its reason."""

from optlib.arrays import EPS

# What counts as arrived.
X_TOL = 1e-6  # the Newton step over the size of x: six digits, of the eight that f can show
F_TOL = 1e-10  # the fall that the step promises, over the size of f: x may carry a large offset
LOOSE_X_TOL = 1e-3  # replaces X_TOL once noise hides the fall: float32 shows three digits of x
NOISIEST = 1e-4  # with more noise than this share of f's variation, differences can't give three
IN_SIGHT = 1e-2  # from this near, a Newton step can finish the job, and a variable may be zero

# What counts as a change.
ROUNDING = 4 * EPS  # the least relative error to expect in a computed f
CLEAR = 10.0  # a quantity is believed if it is this many times its error
MARGIN = 100.0  # and this many times, where the error is itself only a guess
TINY = 1e-4  # in an f smaller than this, a fall matters sooner: f may yet reach zero
CREEPING = 1e-4  # a step that wins less than this share of the size of f is only tidying up
LEAP = 3.0  # a variable leaps if it grows by a third, and by this: on a log scale, twentyfold
RAN_AWAY = 1e30  # x has grown by more than any choice of units explains
LOPSIDED = 30.0  # scales that differ by less are not worth the method's memory, lost in a restart
ALIKE = 2.0  # x0 shows the units if it makes the slopes e² times more alike: chance seldom does

# When to review, and what a review may spend.
PATIENCE = 3  # steps in a row that leave f unchanged: one or two may be bad luck
OVERDUE = 20  # times n + 10: the steps after which a run is slow, and is looked at unasked
MOST_RESTARTS = 50  # a method that needs more is not going to finish
DENSE = 30  # gradients that the whole Hessian may cost: about what a short run does
PRODUCTS = 10  # Hessian products for one solve, where it would cost more: CG's first steps do most
EARNING = 4  # steps that earn one more of either: a review then adds a quarter to a long run
MOST_PRODUCTS = 100  # and no more than this, as the whole Hessian needs n² memory and n³ time
PASSES = 5  # tries at a difference step: each can shrink it 10⁸-fold, and SI units reach 10⁻³⁴
LINES = 2  # of each doubtful kind: the worst tell as much as all would
BISECTIONS = 40  # to find where a plateau ends, even in units of 10⁻⁹

# Where to look.
NEARBY = 1e-4  # over this share of the size of x, a smooth f is a parabola to four digits
WEAK = 1e-4  # a variable with less than this share of the greatest effect on f may hide a plateau
RUNG = 8.0  # from one probe on a line to the next: few probes, yet a well is seldom stepped over

"""Every number that decides how a fit ends. The change δ and the rate ρ are those of `measure`."""

from optlib.arrays import EPS

# One run of EM.
TOL = 1e-5  # The default distance from the maximizer: far below any sampling error.
MAXITER = 10_000  # The default budget: enough to gain eight digits at the rate 0.998.
AT_REST = 1e-11  # A smaller δ is near rounding error, and may never carry EM off a saddle.
NO_WIDTH = 100 * EPS  # A relative width this small may be the rounding error of a long sum.

# Measuring ρ.
PROBE = 1e-4  # The step of the differences: a longer one meets curvature, a shorter one rounding.
RATE_ACCURACY = 1e-6  # Differences can't tell a rate that is nearer to 1 than this from 1.
LANCZOS_STEPS = 40  # Enough to single out ρ among many slow modes. Each costs two iterations.
MARGIN = 0.9  # Measure again a little past the δ that should pass, since ρ drifts on the way.
BACKOFF = 10  # While ρ isn't below 1, δ must fall by this factor between measurements.

# Choosing among starts.
TRIAL_ITERATIONS = 25  # Enough for a good start to overtake one that only began higher.
TRIAL_POINTS = 10_000  # A sample this large still shows a cluster of one point in a thousand.
LEAST_SPARE = 0.5  # Points to spare are counted as at least this, to keep an allowance finite.

# Telling a cluster of repeated values from a start that collapsed by bad luck.
CLUSTER_SHARE = 0.5  # A cluster holds more than this part of an average component's points,
CLUSTER_SURPLUS = 2  # and more than this many times the d + 1 that any covariance needs.
CAUTION = 2  # The best of many starts fits more noise than one does, so its allowance is raised.

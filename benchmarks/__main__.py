"""Run optlib and SciPy side by side, and print the tables of docs/benchmarks.md."""

import argparse
import platform
import warnings
from pathlib import Path

import numpy as np
import scipy

from benchmarks import counts, fits, honesty, roots, speed
from benchmarks.classics import classic_cases
from benchmarks.nist import nist_fits
from benchmarks.suite import other_cases, standard_cases
from benchmarks.tables import show

PARTS = ("honesty", "differences", "counts", "fresh", "fits", "roots", "speed")


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("--only", choices=PARTS, nargs="+", default=PARTS, help="run some parts")
    parser.add_argument("--seed", type=int, default=0, help="for the fresh cases")
    parser.add_argument("--profiles", type=Path, default=Path("_build/profiles.png"))
    parser.add_argument("--nist", type=Path, help="a folder of NIST's nonlinear regression files")
    options = parser.parse_args()
    warnings.simplefilter("ignore")  # far starts overflow, on both sides
    print(f"Python {platform.python_version()}, NumPy {np.__version__}, SciPy {scipy.__version__}")
    cases = standard_cases()
    fresh = other_cases(options.seed) + classic_cases(np.random.default_rng(options.seed))
    if "honesty" in options.only:
        show("Whole runs at default settings, on the standard cases", honesty.whole_runs(cases))
        show("The same on the fresh cases", honesty.whole_runs(fresh))
    if "differences" in options.only:
        show(
            "The same on the standard cases, with no gradient",
            honesty.whole_runs(cases, gradient=False),
        )
    if "counts" in options.only:
        costs = counts.measure(cases)
        show("With stopping off: evaluations on the standard cases", counts.summary(costs, cases))
        show("The cost ratio by kind of case", counts.by_start(costs, cases))
        counts.draw_profiles(costs, options.profiles)
        print(f"\nThe performance profiles are in {options.profiles}")
    if "fresh" in options.only:
        show("With stopping off: the fresh cases", counts.summary(counts.measure(fresh), fresh))
    if "fits" in options.only:
        nist = nist_fits(options.nist) if options.nist else []
        show("Least squares: the ratio of calls", fits.costs(options.seed, nist))
        if nist:
            show("Least squares: accuracy on NIST's sets", fits.digits(nist))
    if "roots" in options.only:
        show("Roots in a bracket: calls over those of brentq", roots.costs())
    if "speed" in options.only:
        show("Time and memory", speed.timings())


if __name__ == "__main__":
    main()

"""Both bounds against statics, on random beams with curtailed bars and a depth that varies.

Usage: python benchmarks/curtailed.py FIRST_SEED COUNT. It ends with an error if a beam fails.
"""

import sys
from pathlib import Path

import numpy as np

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))

from curtailed_beams import SLACK, bounds_over_statics


def main(first: int, count: int) -> bool:
    seeds = np.arange(first, first + count)
    lower, upper = np.array([bounds_over_statics(int(seed)) for seed in seeds]).T
    for name, own in (("Without self-weight", seeds % 2 == 0), ("With self-weight", seeds % 2 == 1)):
        print(f"{name}, {own.sum()} beams, as shares of statics:")
        print(f"  lower {lower[own].min():.5f} to {lower[own].max():.5f}")
        print(
            f"  upper {upper[own].min():.5f} to {upper[own].max():.5f}; widest gap {(upper / lower)[own].max() - 1:.2%}"
        )
    slack = np.take(SLACK, seeds % 2)
    failed = seeds[(lower > 1 + slack) | (upper < 1 - slack) | (upper > 1.01 * lower)]
    print(f"Failed: {failed.tolist()}")
    return bool(len(failed))


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))

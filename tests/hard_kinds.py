"""Hard limit states whose exact probability follows from a closed form or a single integral."""

from itertools import pairwise

import numpy as np
from scipy import integrate, stats
from studies import limit_state, random

Phi = stats.norm.cdf


def normals(g, count):
    return limit_state(g, **{f"x{i}": random("normal", 0, 1) for i in range(count)})


def alike(g, count, distribution):
    return limit_state(g, **{f"x{i}": dict(distribution) for i in range(count)})


def terms(pattern, indices, joint=" + "):
    return joint.join(pattern.format(i) for i in indices)


def over(density, function, low, high):
    points = np.linspace(low, high, 41)
    return sum(integrate.quad(lambda x: density(x) * function(x), a, b)[0] for a, b in pairwise(points))


def over_normal(function):
    return over(stats.norm.pdf, function, -10, 10)


def any_of(*probabilities):
    return -np.expm1(np.log1p(-np.array(probabilities)).sum())


def four_branches(x):
    return 1 if abs(x) > 4.5 else 2 * Phi(-4 - 0.2 * x**2)


KINDS = {
    "plane_in_100": (normals(f"60 - ({terms('x{}', range(100))})", 100), Phi(-6)),
    "even_odds_in_100": (normals(terms("x{}", range(100)), 100), 0.5),
    "sphere_in_100": (normals(f"200 - ({terms('x{}^2', range(100))})", 100), stats.chi2.sf(200, 100)),
    "inside_a_sphere_in_40": (normals(f"{terms('x{}^2', range(40))} - 9", 40), stats.chi2.cdf(9, 40)),
    "paraboloid_around_the_median": (
        normals(f"0.1 * ({terms('x{}^2', range(1, 100))}) - x0 - 4.5", 100),
        over(stats.chi2(99).pdf, lambda s: Phi(4.5 - 0.1 * s), 0, 250),
    ),
    "concave_paraboloid": (
        normals(f"8 - x0 - 0.05 * ({terms('x{}^2', range(1, 50))})", 50),
        over(stats.chi2(49).pdf, lambda s: Phi(0.05 * s - 8), 0, 250),
    ),
    "weakest_of_200": (normals(f"6 - max({terms('abs(x{})', range(100), ', ')})", 100), any_of(*[2 * Phi(-6)] * 100)),
    "unequal_scales_in_series": (
        normals(f"min({', '.join(f'{10.0 ** (i % 7 - 3)} * (5.5 - x{i})' for i in range(40))})", 40),
        any_of(*[Phi(-5.5)] * 40),
    ),
    "curved_modes_of_unequal_scale": (
        normals(
            f"min({', '.join(f'{100.0 ** (i % 4)} * (exp(7 - x{i} - x{i + 1}) - 1)' for i in range(0, 60, 2))})", 60
        ),
        any_of(*[Phi(-7 / 2**0.5)] * 30),
    ),
    "dense_modes_of_unequal_scale": (
        normals(
            "min("
            + ", ".join(f"{10.0**k} * (17 - ({terms('x{}', range(10 * k, 10 * k + 10))}))" for k in range(8))
            + ")",
            80,
        ),
        any_of(*[Phi(-17 / 10**0.5)] * 8),
    ),
    "hidden_in_100": (
        normals(f"min(0.001 * (45 - ({terms('x{}', range(50))})), 900 * (38 + {terms('x{}', range(50, 100))}))", 100),
        any_of(Phi(-45 / 50**0.5), Phi(-38 / 50**0.5)),
    ),
    "trap_door_in_60": (
        normals(f"-1 if x0 + x1 > 7 else 45 - ({terms('x{}', range(2, 60))})", 60),
        any_of(Phi(-7 / 2**0.5), Phi(-45 / 58**0.5)),
    ),
    "only_a_sign_in_30": (normals(f"1 if {terms('x{}', range(30))} < 31 else -1", 30), Phi(-31 / 30**0.5)),
    "zero_when_failed": (normals("max(5.9 - x0, 0)", 2), Phi(-5.9)),
    "staircase": (normals("3 - (x0 > 1) - (x1 > 2.5) - (x2 > 4)", 3), Phi(-1) * Phi(-2.5) * Phi(-4)),
    "all_of_8": (normals(f"1.4 - min({terms('x{}', range(8), ', ')})", 8), Phi(-1.4) ** 8),
    "all_of_25": (normals(f"-min({terms('x{}', range(25), ', ')})", 25), 0.5**25),
    "island": (normals("(x0 - 4)^2 + (x1 - 3)^2 - 0.16", 2), stats.ncx2.cdf(0.16, 2, 25)),
    "thin_band": (normals("abs(x0 + x1 - 5) - 0.02", 2), Phi(-4.98 / 2**0.5) - Phi(-5.02 / 2**0.5)),
    "changing_slope": (
        normals("min(0.85 - 0.1 * x0 if x0 <= 3.5 else 4 - x0, 2.3 - x1 if x1 <= 2 else 0.5 - 0.1 * x1)", 2),
        any_of(Phi(-4), Phi(-5)),
    ),
    "four_branches": (
        normals("min(4 + 0.2 * x1^2 - abs(x0), 4.5 - abs(x1))", 2),
        over_normal(four_branches),
    ),
    "four_quadrants": (normals("12.5 - abs(x0 * x1)", 2), over_normal(lambda x: 2 * Phi(-12.5 / abs(x)))),
    "ripples": (normals("5 - x0 + sin(6 * x1)", 2), over_normal(lambda x: Phi(-5 - np.sin(6 * x)))),
    "saddle": (normals("5 - x0 - 0.4 * x1^2", 2), over_normal(lambda x: Phi(0.4 * x**2 - 5))),
    "narrow_valley": (normals("4 - x0 + 500 * x1^4", 2), over_normal(lambda x: Phi(-4 - 500 * x**4))),
    "overflow": (normals("exp(200) - exp(40 * x0)", 1), Phi(-5)),
    "undefined_beyond_failure": (limit_state("sqrt(R) - 1", R=random("normal", 5, 1.5)), Phi(-4 / 1.5)),
    "sum_of_20_exponentials": (
        alike(f"{terms('x{}', range(20))} - 4", 20, {"distribution": "exponential", "mean": 1}),
        stats.gamma.cdf(4, 20),
    ),
    "sum_of_100_gammas": (
        alike(f"290 - ({terms('x{}', range(100))})", 100, random("gamma", 2, 2**0.5)),
        stats.gamma.sf(290, 200),
    ),
    "corner_of_a_cube": (
        alike(f"{terms('x{}', range(6))} - 0.2", 6, {"distribution": "uniform", "lower": 0, "upper": 1}),
        0.2**6 / 720,
    ),
    "nearly_certain": (normals("x0^2 + x1^2 - 30", 2), stats.chi2.cdf(30, 2)),
}

"""From the ways in which engineers state a distribution to its mean and standard deviation."""

from collections.abc import Mapping

import numpy as np
from scipy import special

from slabrel.probability.distributions import marginal


def mean_and_sd(family: str, stated: Mapping[str, float]) -> dict[str, float]:
    """The arguments of `marginal`. Raises ValueError, with the remedy, for parameters that do not go together."""
    given = dict(stated)
    if "cov" in given and "sd" in given:
        raise ValueError("give sd or cov, not both")
    if given.get("cov", 0) >= 5:
        raise ValueError(f"a cov of {given['cov']:g} looks like a percentage; give a ratio, or use sd")
    if "characteristic" in given or "fractile" in given:
        if "mean" in given or not {"characteristic", "fractile"} <= given.keys():
            raise ValueError("give either mean, or characteristic together with fractile")
        value, fractile = given.pop("characteristic"), given.pop("fractile")
        given["mean"] = _mean_with(family, given, value, fractile)
    if family == "uniform" and given.keys() == {"lower", "upper"} and given["lower"] < given["upper"]:
        return {"mean": (given["lower"] + given["upper"]) / 2, "sd": (given["upper"] - given["lower"]) / np.sqrt(12)}
    if "cov" in given:
        given["sd"] = given.pop("cov") * abs(given.get("mean", 1.0))
    if family == "exponential" and "mean" in given:
        given.setdefault("sd", given["mean"])
    return given


def _mean_with(family: str, others: Mapping[str, float], value: float, fractile: float) -> float:
    """The mean nearest to `value` for which the variable, truncated or not, has that fractile."""
    from scipy.optimize import brentq

    if not 0 < fractile < 1:
        raise ValueError(f"fractile is {fractile:g}; give a probability such as 0.05 for a strength or 0.98 for a load")
    if family != "exponential" and not others.get("sd", others.get("cov", 0)) > 0:
        raise ValueError("give a positive sd or cov beside characteristic")

    def miss(mean: float) -> float:
        try:
            distribution = marginal(family, **mean_and_sd(family, {**others, "mean": mean}))
        except ValueError:
            return np.nan
        return float(distribution.from_normal(special.ndtri([fractile]))[0] - value)

    steps = np.linspace(-12, 12, 241)
    means = value + others["sd"] * steps if "sd" in others else np.sort(value * np.exp(steps / 2))
    misses = np.array([miss(mean) for mean in means])
    roots = np.flatnonzero(misses[:-1] * misses[1:] <= 0)
    if not len(roots):
        raise ValueError(f"no {family} distribution with this spread has {value:g} as its {fractile:g} fractile")
    i = roots[np.abs(roots - 120).argmin()]
    return float(brentq(miss, means[i], means[i + 1], xtol=1e-14 * abs(means[i + 1] - means[i])))

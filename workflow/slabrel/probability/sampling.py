"""The sampling methods, and `auto`, which joins them so that none has to be trusted alone."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import AlwaysFails, ConvergenceError, NoBoundary
from slabrel.probability.estimates import Estimate, Tally, affordable
from slabrel.probability.form import DesignPoint, LimitState
from slabrel.probability.importance import Mixture, Unsettled, importance
from slabrel.probability.search import complement, scouting_sample
from slabrel.probability.subset import relaxed, subset

WORK = 1e7  # about a fifth of a second
SCALES = (1.6, 2.2, 3.0, 4.0, 6.0, 9.0, 14.0, 22.0)  # of the widened samples that look for failure regions
GOOD_ENOUGH = 0.012  # standard error of beta


def sample(
    g: LimitState, dimension: int, method: str, points: Sequence[DesignPoint], seed: int, samples: int | None = None
) -> tuple[Estimate, list[str]]:
    """An estimate and its warnings. `points` are the design points found, and `samples` limits the last stage."""
    generator = np.random.default_rng(seed)
    if method == "monte-carlo":
        return Tally(g, dimension, generator).draw(samples or affordable(15 * WORK, dimension)).estimate(), []
    pilot = Tally(g, dimension, generator).draw(min(affordable(WORK / 10, dimension), 25_000))
    budget = samples or affordable(WORK, dimension)
    if method == "auto" and pilot.needed() < budget:
        return pilot.draw(budget).estimate(), []
    # Sample whichever of failure and safety is the rarer.
    flipped = pilot.failures > pilot.count / 2
    rare = complement(g) if flipped else g
    points = [point for point in points if (point.beta < 0) == flipped]
    warnings: list[str] = []
    if method == "subset":
        estimate = subset(rare, dimension, generator, (samples or 2 * budget) // 10)
    elif method == "auto":
        try:
            estimate, warnings = _auto(rare, dimension, points, generator, budget)
        except NoBoundary as error:
            raise (AlwaysFails if flipped else NoBoundary)(str(error)) from None
    elif points:
        estimate = importance(rare, Mixture.around(points), generator, budget)
    else:
        raise ConvergenceError("importance sampling has no design point to start from; use method auto")
    if flipped:
        failing = np.concatenate(pilot.kept)
        estimate = replace(estimate.opposite(), points=failing, weights=np.full(len(failing), 1 / len(failing)))
    return estimate, warnings


def _auto(
    g: LimitState, dimension: int, points: Sequence[DesignPoint], generator: np.random.Generator, budget: int
) -> tuple[Estimate, list[str]]:
    """Importance sampling over all that three independent searches find, checked against subset simulation."""
    check = result = None
    parts = [Mixture.around(points)] if points else []
    with suppress(ConvergenceError):
        check = subset(g, dimension, generator, min(affordable(WORK / 25, dimension), 8000), levels=16)
        chosen = generator.choice(len(check.points), min(len(check.points), 1500), replace=False)
        parts.append(Mixture.covering(check.points[chosen], generator))
    if len(scouts := _widened(g, dimension, generator)):
        ends, averages = relaxed(g, scouts, generator, 60 + min(dimension, 60))
        parts += filter(None, [Mixture.covering(ends, generator), Mixture.sparse(averages)])
    if not parts:
        raise NoBoundary(
            "no search and no sample found the limit state to change sign; it may be unable to, so it has no index"
        )
    mixture = parts[0]
    for count, part in enumerate(parts[1:], 2):
        mixture = mixture.plus(part, 1 / (count + bool(points)))
    try:
        result = importance(g, mixture, generator, budget)
        hint = result.beta
    except Unsettled as error:
        hint = error.beta
    if result and result.error < GOOD_ENOUGH and not (check and _overlooks(result, check)):
        return replace(result, method=result.method + (", checked by subset simulation" if check else "")), []

    try:
        check = subset(g, dimension, generator, budget // 3, levels=24)
    except ConvergenceError:
        if result is None:
            raise
        return result, []
    if result is None:
        if hint < check.low - 0.1:
            raise ConvergenceError("sampling did not converge: there are failure regions that it could not weigh")
        return check, []
    if _overlooks(result, check) or _overlooks(check, result):
        # Both err by missing part of the failure domain, so the larger probability is the likelier.
        both = f"Importance sampling gives beta = {result.beta:.2f} and subset simulation {check.beta:.2f}."
        return min(result, check, key=lambda either: either.beta), [f"{both} The lower is reported."]
    return min(result, check, key=lambda either: either.error), []


def _overlooks(one: Estimate, other: Estimate) -> bool:
    return bool(one.beta - other.beta > 3 * np.hypot(one.error, other.error))


def _widened(g: LimitState, dimension: int, generator: np.random.Generator) -> Array:
    """Failing points of ever wider samples. They use only the sign of g, so no scaling or plateau hides a region."""
    found: list[Array] = []
    for scale in SCALES:
        u = scale * generator.standard_normal((min(affordable(WORK / 25, dimension), 20_000), dimension))
        found.append(u[g(u) <= 0][: 300 if dimension < 20 else 120])
        if sum(len(part) > 20 for part in found) == 2:
            break
    axes = 1.5 * scale * scouting_sample(dimension, 0)
    return np.concatenate([*found, axes[g(axes) <= 0]])

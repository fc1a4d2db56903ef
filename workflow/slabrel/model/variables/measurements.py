"""From a study's tables to the distributions of its variables."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import combinations
from typing import Any

import numpy as np

from slabrel.arrays import Array
from slabrel.mechanics.corrosion import fit_profile, flat_loss
from slabrel.mechanics.uplift import resultants
from slabrel.probability import updating
from slabrel.probability.distributions import Lognormal, Marginal, Normal, Student, Truncated, marginal
from slabrel.probability.unknown_scatter import UnknownScatter
from slabrel.readers.tables.reading import TEXT, YEAR, Columns, Table, read_table
from slabrel.study.evidence import (
    MEASURED,
    PRIOR_DOF,
    PRIOR_SAMPLES,
    Chlorides,
    Flats,
    TableFile,
    Tests,
    Trend,
    Uplift,
    named_by,
)
from slabrel.study.implied import conversion
from slabrel.study.reading import Key
from slabrel.study.schema import Distribution, Study
from slabrel.text import suggestion
from slabrel.units import is_unit, unit

MANY = 100  # measurements, from which a prediction hardly differs from the sample's own distribution
Prior = Marginal | float | None


@dataclass
class Update:
    """What one piece of evidence makes of one variable. `facts` are for the report."""

    key: Key
    variable: str
    prior: Prior
    posterior: Marginal | float
    data: Array = field(default_factory=lambda: np.zeros(0))
    times: Array | None = None  # of the data, for a trend
    facts: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def table_at(study: Study, key: Key, item: TableFile, wanted: Columns) -> Table:
    return read_table(study.data_file((*key, "file"), item.file), wanted, item.sheet, item.where, item.decimal)


def unit_warnings(table: Table, column: str, wanted: str | None, name: str, prior: Prior) -> list[str]:
    """Where the study does not show the variable's unit, and neither a prior nor custom confirms the table's."""
    written, now = table.units.get(column, ("", ""))
    typical = prior.moments()[0] if isinstance(prior, Marginal) else prior
    if wanted or not is_unit(now) or (typical and 0.5 < table.columns[column].mean() / typical < 2):
        return []
    if now in ("MPa", "mm", "%") and is_unit(written) and unit(written).per(unit(now)) == 1:
        return []
    return [
        f"{table.path.name} gives {column} in {written}, and {name} has no unit. So it is taken as {unit(now).kind} "
        f"of about {table.columns[column].mean():.4g} {now}. Give its `unit` beside `file`."
    ]


def measured(study: Study) -> dict[str, tuple[Key, Any]]:
    """Variable -> the evidence for it."""
    found: dict[str, tuple[Key, Any]] = {}
    for key, item in study.evidence.items(*MEASURED).items():
        for name in named_by(item):
            if name not in study.variables:
                raise study.error(("evidence", *key), f"unknown variable '{name}'; {suggestion(name, study.variables)}")
            if name in found:
                raise study.error(("evidence", *key), f"other evidence updates {name} already; join the two tables")
            found[name] = ("evidence", *key), item
            study.source.names.setdefault(("evidence", *key), set()).add(name)
    return found


def update(study: Study, key: Key, item: Any, name: str, prior: Prior) -> Update:
    """`prior` is None for a variable that is given only a family."""
    readers: dict[type, Callable[..., Update]] = {Tests: _tests, Chlorides: _chlorides, Flats: _flats, Trend: _trend}
    if not isinstance(item, Tests | Chlorides | Uplift) and study.life is None:
        raise study.error(key, "this evidence depends on time; add life, with the bridge's age")
    result = readers.get(type(item), _uplift)(study, key, item, name, prior)
    if study.life and 0 < study.life.age < getattr(item, "time", 0):
        future = f"this is in the future, since life.age is {study.life.age:g}."
        result.warnings.append(study.source.describe((*key, "time"), future, whole=False))
    return result


def _predictive(study: Study, result: Update, rule: Tests | None, extra: float = 0.0) -> Update:
    """From the result's data and prior. `extra` is a squared coefficient of variation that no test reduces."""
    name, definition, values = result.variable, study.variables[result.variable], result.data
    if not isinstance(definition, Distribution) or definition.distribution not in ("normal", "lognormal"):
        raise study.error(result.key, f"tests can update a normal or lognormal variable only; make {name} one")
    logarithmic, bounded = definition.distribution == "lognormal", result.prior
    parent = bounded.parent if isinstance(bounded, Truncated) else bounded
    inner = parent.logarithm if isinstance(parent, Lognormal) else parent
    prior = inner if isinstance(inner, Normal) else None
    typical = parent.moments()[0] if isinstance(parent, Marginal) else float(values.mean())
    data = np.log(values) if logarithmic else values
    new: Normal | Student
    if rule and rule.scatter:
        scatter = np.sqrt(np.log1p((rule.scatter / typical) ** 2)) if logarithmic else rule.scatter
        if prior and scatter >= prior.sd:
            remedy = "that sd must hold both the scatter and the uncertainty of the mean"
            raise study.error((*result.key, "scatter"), f"this is not less than the sd of {name}; {remedy}")
        new = updating.with_known_scatter(data, scatter, prior)
        new = replace(new, sd=np.sqrt(new.sd**2 + extra * (1 if logarithmic else new.mean**2)))
        if len(data) > 3 and data.std(ddof=1) > scatter * (1 + 2 / np.sqrt(len(data) - 1)):
            result.warnings.append(f"The tests of {name} vary more than its stated scatter allows; leave scatter out.")
    else:
        if prior is None and (len(data) < 3 or np.ptp(data) == 0):
            raise study.error(
                result.key, f"without a prior this needs three distinct values; give {name} a mean and sd"
            )
        weights = (rule.prior_samples, rule.prior_dof) if rule else (PRIOR_SAMPLES, PRIOR_DOF)
        new = updating.with_unknown_scatter(data, prior, *weights)
        new = replace(new, scale=np.sqrt(new.scale**2 + extra * (1 if logarithmic else new.location**2)))
    if prior and abs(data.mean() - prior.mean) > 3 * prior.sd:
        result.warnings.append(
            f"The tests of {name} average {values.mean():.4g}, far from the prior's {typical:.4g}. Check their unit, "
            "or drop the prior's mean and sd."
        )
    result.posterior = Lognormal(new) if logarithmic else new
    result.facts.insert(0, f"{len(values)} values with mean {values.mean():.4g}")
    return result


def _positive(table: Table, column: str) -> Array:
    table.require(column, table.columns[column] > 0, "it must be positive; put '-' for a lost value")
    return table.columns[column]


def _tests(study: Study, key: Key, item: Tests, name: str, prior: Prior) -> Update:
    table = table_at(study, key, item, {item.column: item.unit, **({item.pool_by: TEXT} if item.pool_by else {})})
    try:
        factor, power, cov = conversion(item.convert) if item.convert else (1.0, 1.0, 0.0)
    except ValueError as error:
        raise study.error((*key, "convert"), str(error)) from None
    signed = getattr(study.variables[name], "distribution", "") == "normal" and not item.convert
    values = factor * (table.columns[item.column] if signed else _positive(table, item.column)) ** power
    result = Update(key, name, prior, np.nan, values, warnings=table.warnings)
    result.warnings += unit_warnings(table, item.column, item.unit, name, prior)
    for fact, differs in _pooling(values, table.columns[item.pool_by]) if item.pool_by else ():
        result.facts.append(fact)
        result.warnings += [f"The tests of {name} should not be pooled ({fact}); select one group by where."] * differs
    result.facts += [f"{len(table.unselected)} rows left out by `where`"] * bool(table.unselected)
    return _predictive(study, result, item, cov**2)


def _pooling(values: Array, groups: Array) -> Iterator[tuple[str, bool]]:
    for a, b in combinations(np.unique(groups)[:12], 2):
        if np.isin(groups, (a, b)).sum() > 2:
            t, critical = updating.pooled_t(values[groups == a], values[groups == b])
            yield f"{a} against {b}: t = {t:.3f}, critical {critical:.3f}", t > critical


def _chlorides(study: Study, key: Key, item: Chlorides, name: str, prior: Prior) -> Update:
    """Each profile's fit counts as one test."""
    table = table_at(study, key, item, {item.profile_column: TEXT, item.depth_column: "mm", item.column: None})
    labels, depths, contents = table.columns.values()
    table.require(item.column, contents >= 0, "it cannot be negative")
    table.require(item.depth_column, (depths >= 0) & (depths < 2000), "it must be a depth in mm")
    if depths.max() < 1:
        raise table.error(table.rows[0], "every depth is under 1 mm. Are they in metres? Put the unit in the header")
    which, fits, facts = int(name == item.diffusion), [], []
    for label in dict.fromkeys(labels):
        if label in [excluded.casefold() for excluded in item.exclude]:
            continue
        try:
            values, variances = fit_profile(depths[labels == label], contents[labels == label], item.time)
        except ValueError as error:
            row = table.rows[int(np.argmax(labels == label))]
            raise table.error(row, f"profile {label} cannot be fitted: {error}; list it under exclude") from None
        fits.append((values[which], variances[which]))
        facts.append(f"profile {label}: {values[which]:.4g} (cov {np.sqrt(variances[which]):.2f})")
    if not fits:
        raise study.error((*key, "exclude"), "no profile is left; exclude fewer")
    values, variances = np.array(fits).T
    warnings = [*table.warnings, *[f"Chloride profile {', '.join(item.exclude)} is left out."] * bool(item.exclude)]
    result = Update(key, name, prior, np.nan, values, facts=facts, warnings=warnings)
    return _predictive(study, result, None, variances.mean() / len(values))


def _flats(study: Study, key: Key, item: Flats, name: str, prior: Prior) -> Update:
    """The logarithm of the area that remains has the intact area's variance, and the loss's as the bars predict it."""
    columns = [item.column, item.remeasured.column] if item.remeasured else [item.column]
    table = table_at(study, key, item, dict.fromkeys(columns, "mm"))
    for column, flats in table.columns.items():
        table.require(column, (flats >= 0) & (flats <= item.diameter), f"a flat is 0 to {item.diameter:g} mm wide")
    first, *later = (flat_loss(flats, np.array(item.diameter)) for flats in table.columns.values())
    losses, ddof = updating.Losses(first, item.time - item.start, item.error), int(item.divisor != "n")
    if item.remeasured:
        losses = losses.remeasured(later[0], item.remeasured.time - item.start)
    if len(first) < 3 or losses.after(1, ddof)[1] < 0:
        raise study.error(key, "this needs three bars or more, whose losses scatter by more than the error")
    if item.predictive and np.ptp(losses.values) == 0:
        raise study.error(key, "the flats are all equal, so they show no scatter; measure more bars, or more finely")
    mean, sd = prior.moments() if isinstance(prior, Marginal) else (prior or 0.0, 0.0)
    if mean <= 0:
        raise study.error(key, f"give {name} the intact area, as a positive number or a distribution")
    loss, variance = losses.after(study.time - item.start, ddof)
    scale = mean / (np.pi * item.diameter**2 / 4)
    left, spread = max(mean - scale * loss, 1e-3 * mean), max(np.sqrt(sd**2 + scale**2 * variance), 1e-6 * mean)
    fact = f"{len(first)} bars lost {first.mean():.3f} mm2 on average, with sd {first.std(ddof=1):.3f}"
    result = Update(key, name, prior, marginal("lognormal", left, spread), facts=[fact], warnings=list(table.warnings))
    count, whole = len(first), float(np.log1p((spread / left) ** 2))
    if not item.predictive:
        few = f"The {count} flats of {item.file} are taken as the whole population, which overstates beta."
        result.warnings += [few] * (count < MANY)
    elif variance > 0:
        true = whole * (scale**2 * variance / spread**2)
        observed = true * losses.values.var(ddof=1) / losses.after(losses.duration, ddof)[1]
        error, widened = observed * losses.error**2 / losses.values.var(ddof=1), 1 + 1 / count
        known = whole - true - error
        result.posterior = Lognormal(
            UnknownScatter(np.log(left) - whole / 2, observed * widened, count - 1, known, error * widened)
        )
    return result


def _trend(study: Study, key: Key, item: Trend, name: str, prior: Prior) -> Update:
    if study.life is None or study.life.built is None:
        raise study.error(key, "dates need life.built, the calendar year of t = 0; add it")
    table = table_at(study, key, item, {item.date_column: YEAR, item.column: item.unit})
    years, readings = table.columns.values()
    table.require(item.date_column, years >= study.life.built, "that is before life.built")
    distinct, counts = np.unique(years, return_counts=True)
    maxima, times = np.array([readings[years == year].max() for year in distinct]), distinct - study.life.built
    exponential = item.model == "exponential"
    if len(maxima) < 4 or (exponential and maxima.min() <= 0):
        raise study.error(key, "a trend needs readings from four years or more, and an exponential one positive maxima")
    new = updating.predicted(times, np.log(maxima) if exponential else maxima, study.time)
    if new.scale <= 1e-12 * abs(new.location):
        raise study.error(key, "the readings lie exactly on the trend, so they show no scatter; give measured values")
    result = Update(key, name, prior, Lognormal(new) if exponential else new, maxima, times, warnings=table.warnings)
    result.warnings += unit_warnings(table, item.column, item.unit, name, prior)
    now = study.life.built + study.life.age
    result.warnings += [
        f"{table.path.name}, row {row}: {year} is in the future, since life makes it {now:.0f} now. Check the date."
        for row, year in zip(table.rows, years, strict=True)
        if year > now + 1
    ][:5]
    result.facts.append(f"{item.model} trend through {len(maxima)} annual maxima, {distinct[0]} to {distinct[-1]}")
    if len(few := distinct[counts < np.median(counts) / 2]):
        sparse = ", ".join(map(str, few))
        result.warnings.append(f"{table.path.name} has few readings in {sparse}, whose maximum may be low.")
    return result


def _uplift(study: Study, key: Key, item: Uplift, name: str, prior: Prior) -> Update:
    """The head is taken as zero at the downstream edge and as the upstream head at the other, unless measured there."""
    table = table_at(study, key, item, {item.position_column: "m", item.column: "m"})
    x, head = table.columns.values()
    width, base = np.array(item.width), np.array(item.base)
    if base[-1, 0] != width[-1, 0] or any(own[0, 0] or (np.diff(own[:, 0]) <= 0).any() for own in (width, base)):
        raise study.error(key, "width and base must each run from x = 0 to the same upstream edge, with x rising")
    table.require(item.position_column, (x >= 0) & (x <= width[-1, 0]), "that is outside the base")
    highest = 2 * (item.upstream_head + base[:, 1].max())
    table.require(item.column, (head >= 0) & (head < highest), "it must be a head in m of water")
    points = {0.0: 0.0, width[-1, 0]: item.upstream_head} | {at: head[x == at].max() for at in x}
    value = resultants(np.array(sorted(points.items())), width, base)[named_by(item).index(name)] / item.upstream_head
    return Update(key, name, prior, value, facts=[f"{len(np.unique(x))} boreholes"], warnings=table.warnings)

"""A reference period of several years, over which the structure changes."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache, reduce

import numpy as np

from slabrel.arrays import Array
from slabrel.model.limit_states import Event, build_event, expressions_of
from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import Variables, build_variables, names_behind
from slabrel.model.variables.measurements import measured
from slabrel.probability.form import LimitState
from slabrel.probability.periods import Spells
from slabrel.probability.search import scouting_sample
from slabrel.study.expressions import Expression, parse
from slabrel.study.schema import Distribution, Study

GRADES, LONGEST = 14, 1 / 8  # of strength, which a spell does not cross; and its greatest share of the period


@dataclass(frozen=True)
class Period:
    years: float
    middles: list[float]  # of its spells, within each of which the structure hardly changes
    shares: Array
    troughs: list[float]  # the times at which it may be weakest, the likeliest first
    yearly: tuple[str, ...] = ()  # the variables that are the greatest of so many independent years

    @classmethod
    def of(cls, study: Study, state: Callable[[Study], Array]) -> "Period":
        """`state` gives measures of strength, and is asked for every year, so that no repair is missed."""
        start, years = study.time, study.analysis.reference_period
        count = int(np.clip(np.ceil(years), 12, 120))
        times = start + years * np.array([0, *(np.arange(count) + 0.5) / count, 1])
        states = np.nan_to_num([state(study.at_time(t)) for t in times])
        strength = (states / np.maximum(np.abs(states).max(axis=0), 1e-300)).sum(axis=1)
        # Failures gather where it is weakest, so the grades are finest there.
        grade = np.floor(GRADES * np.sqrt((strength[1:-1] - strength.min()) / (np.ptp(strength) or 1)))
        breaks = (np.diff(grade) != 0) | (np.diff(np.floor(np.arange(count) / count / LONGEST)) != 0)
        spells = np.split(times[1:-1], 1 + np.flatnonzero(breaks))
        dips = 1 + np.flatnonzero((strength[1:-1] <= strength[:-2]) & (strength[1:-1] < strength[2:]))
        troughs = sorted([count + 1, *dips, 0], key=strength.__getitem__)[:8]
        shares = np.array(list(map(len, spells))) / count
        return cls(years, [float(own.mean()) for own in spells], shares, times[troughs].tolist())

    @property
    def weakest(self) -> float:
        return self.troughs[0]

    def spells(self, margin_at: Callable[[float], LimitState], variables: Variables) -> Spells | None:
        """None where no yearly loads can be derived."""
        if not self.yearly:
            return None
        return Spells(list(map(margin_at, self.middles)), self.shares, list(map(variables.names.index, self.yearly)))

    def warning(self, integrated: bool = True) -> str:
        """How the period was treated. Its times are left out, so that one sentence serves a whole profile."""
        if not (self.yearly and integrated):
            remedy = (
                "Method auto integrates year by year"
                if self.yearly
                else ("To integrate year by year, mark the variable load by period_maximum: true")
            )
            return (
                f"The greatest load of {self.years:g} years is set against the weakest state of that period, usually "
                f"its end. That errs on the safe side. {remedy}."
            )
        return (
            f"Beta is integrated over the {self.years:g} years, with {' and '.join(self.yearly)} as the greatest of so "
            "many independent years; if that is no load, give it period_maximum: false. FORM and the design point take "
            "the period's weakest state, usually its end."
        )


def changes_with_time(study: Study, expressions: Iterable[Expression]) -> bool:
    shrinking = {name for name, (key, _) in measured(study).items() if key[1] in ("flats", "trends")}
    return bool(study.life and names_behind(study, expressions) & {"t", *shrinking})


def _matters(study: Study, expressions: Iterable[Expression]) -> bool:
    """Whether the period is long enough, and the structure changes."""
    return study.analysis.reference_period > 1 and changes_with_time(study, expressions)


def _maxima(study: Study, variables: Variables, loads: Collection[str]) -> tuple[str, ...]:
    """Those that are marked, and Gumbel variables among the loads. A correlated one cannot be taken apart."""
    free = set(variables.random) - {name for pair in variables.copula for name in pair}
    return tuple(
        name
        for name, own in study.variables.items()
        if name in free and isinstance(own, Distribution)
        if own.period_maximum or (own.period_maximum is None and own.distribution == "gumbel" and name in loads)
    )


def envelope(margins: Sequence[LimitState]) -> LimitState:
    return lambda u: reduce(np.minimum, (g(u) for g in margins))


def only_in_variable_loads(slab: SlabModel) -> set[str]:
    loads = {factor for action in slab.every_action if action.variable for factor in action.factors}
    others = {factor for action in slab.every_action if not action.variable for factor in action.factors}
    return names_behind(slab.study, loads) - names_behind(slab.study, {*slab.used} - loads | others)


def slab_period(slab: SlabModel) -> Period | None:
    """From the time of the slab's study."""
    study = slab.study
    if study.life is None or not _matters(study, slab.used):
        return None
    u = 2 * scouting_sample(len(slab.variables.names), 200)[-200:]

    def state(later: Study) -> Array:
        then = slab.changed(later)
        capacities, acting = then.both(then.variables.joint.to_physical(u), 1.0)
        return np.nanmean(np.hstack([capacities, -np.abs(acting)]), axis=0)

    return replace(Period.of(study, state), yearly=_maxima(study, slab.variables, only_in_variable_loads(slab)))


def named_event(study: Study, name: str) -> tuple[Event, Variables, Period | None]:
    """A named limit state over its reference period, and all the study's variables."""
    parts = expressions_of(study, name)
    if not _matters(study, parts):
        every = build_variables(study)
        return build_event(study, every, name), every, None

    @cache
    def at(t: float) -> Event:
        return build_event(study, build_variables(study.at_time(t)), name)

    u, axes = 2 * scouting_sample(at(0).dimension, 200)[-200:], np.eye(at(0).dimension)
    period = Period.of(study, lambda then: np.array([np.nanmean(g(u)) for g in at(then.time).modes.values()]))
    # A load does harm from the first day, and does not drive the corrosion, as a pitting factor does.
    worst, changes = at(period.weakest), np.array([g(axes) - g(-axes) for g in at(0).modes.values()])
    loads = np.array(worst.variables.names)[(changes < 0).any(axis=0) & (changes <= 0).all(axis=0)]
    driving = (parse(own) for part in (*parts, *worst.variables.derived.values()) for own in part.corroding)
    period = replace(period, yearly=_maxima(study, worst.variables, set(loads.tolist()) - names_behind(study, driving)))
    modes = {mode: envelope([at(t).modes[mode] for t in period.troughs]) for mode in worst.modes}
    spells = period.spells(lambda t: at(t).whole, worst.variables)
    return replace(worst, modes=modes, spells=spells), build_variables(study.at_time(period.weakest)), period

"""A slab's failure modes over one reference period, alone and in series, given what it has survived."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial

import numpy as np

from slabrel.caveats import EVERYWHERE
from slabrel.errors import AlwaysFails, ConvergenceError, NoBoundary
from slabrel.estimation.methods import sampled
from slabrel.failure.bending.mechanisms import RIVAL
from slabrel.failure.modes.collapse import REMOTE
from slabrel.failure.modes.shape import Critical, FailureMode, modes_of
from slabrel.failure.structure import Structure
from slabrel.model.building import build_slab
from slabrel.model.limit_states import Event, survived_functions
from slabrel.model.loads.proof_loads import under_test
from slabrel.model.period import Period, envelope, slab_period
from slabrel.probability.estimates import Estimate
from slabrel.probability.form import LimitState
from slabrel.probability.guard import Counted
from slabrel.probability.multinormal import series_index
from slabrel.study.analysis import COLLAPSE, ULTIMATE
from slabrel.study.evidence import SurvivedLoad
from slabrel.study.expressions import parse
from slabrel.study.schema import Study

TEST_SOLVES = 3  # at points that survive the tests and fail in service


@dataclass(frozen=True)
class Bridge:
    """A limit state's `name` is that of a mode, or of the series system of the ultimate ones."""

    study: Study  # at the start of the reference period
    structure: Structure  # at the weakest time of that period
    modes: dict[str, FailureMode]
    period: Period | None = None  # if the slab changes within it
    past: tuple["Bridge", ...] = ()  # under each load that it has survived
    before: Study | None = None  # as it was then, if it has been strengthened since
    tests: dict[str, "Bridge"] = field(default_factory=dict)  # under the loads that tests bring with them

    @classmethod
    def of(cls, structure: Structure) -> "Bridge":
        return cls(structure.slab.study, structure, modes_of(structure.slab)).changed(structure.slab.study)

    def changed(self, study: Study, before: Study | None = None, loaded: bool = False) -> "Bridge":
        """If it is only `loaded` otherwise, one search for mechanisms serves both."""
        structure = self.structure.tested(study, None) if loaded else self.structure.changed(study)
        now, past = study.life.age if study.life else 0.0, []
        for key, item in study.evidence.items("survived").items():
            if isinstance(item, SurvivedLoad) and (time := now if item.time is None else item.time) <= study.time:
                then = (before or study).at_time(time)
                for own in self._under(then, key, loaded) if item.has_loads else [replace(self, structure=structure)]:
                    past.append(Bridge(then, own.structure.tested(then, parse(item.load_factor)), own.modes))
        if period := slab_period(structure.slab):
            structure = structure.tested(study.at_time(period.weakest), None)
        return Bridge(study, structure, self.modes, period, tuple(past), before, self.tests)

    def _under(self, study: Study, key: tuple[str, int], shared: bool) -> Iterator["Bridge"]:
        """In each position of a test that has its own loads."""
        for loaded in under_test(study, key):
            if (name := loaded.loads.model_dump_json()) not in self.tests:
                slab = replace(build_slab(loaded), used=self.structure.slab.used).changed(loaded)
                self.tests[name] = Bridge(loaded, Structure.survived(slab, self.structure.cache), modes_of(slab))
            own = self.tests[name].structure
            yield replace(self.tests[name], structure=own.tested(study, None) if shared else own.changed(study))

    @property
    def ultimate(self) -> str:
        return ULTIMATE if ULTIMATE in self.study.checks.names else COLLAPSE

    def members(self, name: str) -> list[FailureMode]:
        return [self.modes[own] for own in (self.study.checks.series if name == ULTIMATE else [name])]

    def event(self, name: str, load_factor: float) -> Event:
        variables = self.structure.variables
        tests = [then._margin(then.ultimate, 1.0, then.structure) for then in self.past]
        tests += survived_functions(self.before or self.study, variables)
        margin = partial(self._margin, name, load_factor)
        if self.period is None:
            return Event(variables, {name: margin(self.structure)}, tests=tuple(tests))
        spells = self.period.spells(lambda t: margin(self._at[t]), variables)
        worst = Counted(envelope([margin(self._at[t]) for t in self.period.troughs]))
        return Event(variables, {name: worst}, tests=tuple(tests), spells=spells)

    @cached_property
    def _at(self) -> dict[float, Structure]:
        assert self.period
        return {
            t: self.structure.tested(self.study.at_time(t), None) for t in (*self.period.troughs, *self.period.middles)
        }

    def _margin(self, name: str, load_factor: float, structure: Structure) -> LimitState:
        return Counted(envelope([g for mode in self.members(name) for g in mode.margins(structure, load_factor)]))

    def warnings(self, integrated: bool = True) -> list[str]:
        """What its indices assume of the period, and of the loads survived."""
        found = [self.period.warning(integrated)] if self.period else []
        items = (item for item in self.study.evidence.items("survived").values() if isinstance(item, SurvivedLoad))
        if self.past and self.structure.slab.has_situations and not all(item.has_loads for item in items):
            found.append(
                f"A survived load {EVERYWHERE} and load case. A real test proves only what it loaded: give its own "
                "loads, or its vehicle and positions."
            )
        return found

    def critical(self, name: str, load_factor: float) -> list[Critical]:
        """The nearest first. Their design points take no account of what was survived."""
        found = [place for mode in self.members(name) for place in mode.critical(self.structure, load_factor)]
        if not found:
            raise NoBoundary(
                "no search found a state that fails; beta is above 37, or the slab cannot fail in this way"
            )
        found.sort(key=lambda place: place.point.beta)
        return [place for place in found if place.point.beta < found[0].point.beta + 2 * RIVAL]

    def verify(self, name: str, load_factor: float) -> None:
        """Solve where failure is likeliest at this load, and where the survived loads decide."""
        self.verify_past()
        for mode in (mode for mode in self.members(name) if not mode.is_exact):
            with suppress(NoBoundary, AlwaysFails):
                if name == ULTIMATE and self.structure.is_probed and not self.past:
                    betas = {own: self.critical(own.name, load_factor)[0].point.beta for own in self.members(name)}
                    if betas[mode] > min(betas.values()) + 2 * RIVAL:
                        continue
                if mode.verify(self.structure, load_factor) and self.past:
                    estimate = self.estimate(name, load_factor, "importance")[0]
                    for u in np.random.default_rng(0).choice(estimate.points, TEST_SOLVES, p=estimate.weights):
                        mode.solve(self.structure, load_factor, u)
                        for then in self.past:
                            mode.solve(then.structure, 1.0, u)

    def verify_past(self) -> None:
        for then in self.past:
            _ = then._verified

    @cached_property
    def _verified(self) -> None:
        for name in self.study.checks.series:
            self.verify(name, 1.0)

    def estimate(self, name: str, load_factor: float, method: str = "auto") -> tuple[Estimate, list[str]]:
        points = [place.point for place in self.critical(name, load_factor)]
        if abs(points[0].beta) > REMOTE:
            beta = series_index(np.array([p.alpha for p in points]), np.array([p.beta for p in points]), 2**9)
            return Estimate(beta, np.nan, np.nan, "FORM", points[0].u[None], np.ones(1)), []
        event, seed = self.event(name, load_factor), self.study.analysis.seed
        if method == "importance":
            with suppress(ConvergenceError):
                return sampled(event, method, seed, 60_000, points)
        return sampled(event, "auto", seed, points=points)

    def index(self, name: str, load_factor: float) -> float:
        """Quickly, and infinite where nothing fails."""
        try:
            return self.estimate(name, load_factor, "importance")[0].beta
        except NoBoundary:
            return np.inf
        except AlwaysFails:
            return -np.inf

"""All limit states of a slab at one time, given what it has survived: their indices, and the load that they permit."""

import logging
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.analyses.direct import Unreachable, ductility_warnings, load_factor_for
from slabrel.analyses.sampling import ROUND, enrich
from slabrel.errors import AlwaysFails, ConvergenceError, NoBoundary
from slabrel.estimation.methods import interval_values, sampled
from slabrel.estimation.sensitivity import sensitivities
from slabrel.failure.mechanisms import RIVAL, Mode, plane_modes, plane_points, system_index
from slabrel.failure.structure import Structure
from slabrel.model.limit_states import Event, survived_functions
from slabrel.model.variables import build_variables
from slabrel.probability.estimates import Estimate
from slabrel.probability.form import DesignPoint, LimitState
from slabrel.probability.guard import Counted
from slabrel.probability.multinormal import series_index
from slabrel.probability.roots import falling_root
from slabrel.store.datasets import along, dataset, merged, with_warnings
from slabrel.study.checks import COLLAPSE, SHEAR, ULTIMATE
from slabrel.study.evidence import SurvivedLoad
from slabrel.study.expressions import parse
from slabrel.study.schema import Study

if TYPE_CHECKING:
    from slabrel.failure.section_checks import SectionChecks

log = logging.getLogger(__name__)

REMOTE = 12.0  # an index beyond which FORM will do, and what was survived no longer matters
SURPRISE = -2.33  # the index of a test that fails 99 times in 100
TOLERANCE = 0.015  # in beta


@dataclass(frozen=True)
class Bridge:
    """Collapse is sampled on the stored mechanisms, which `verify` brings close to the finite-element model."""

    structure: Structure
    checks: "SectionChecks | None"
    past: tuple["Bridge", ...] = ()  # under each load that it has survived
    before: Study | None = None  # as it was then, if it has been strengthened since

    @classmethod
    def of(cls, structure: Structure) -> "Bridge":
        study, checks = structure.slab.study, None
        if len(study.checks.names) > 1:
            from slabrel.failure.section_checks import SectionChecks

            checks = SectionChecks(structure.slab)
        return cls(structure, checks).changed(study)

    def changed(self, study: Study, before: Study | None = None) -> "Bridge":
        now, past = study.life.age if study.life else 0.0, []
        for item in study.evidence.items("survived").values():
            if isinstance(item, SurvivedLoad) and (time := now if item.time is None else item.time) <= study.time:
                then = self.structure.changed((before or study).at_time(time), parse(item.load_factor))
                past.append(Bridge(then, self.checks))
        return Bridge(self.structure.changed(study), self.checks, tuple(past), before)

    @property
    def study(self) -> Study:
        return self.structure.slab.study

    @property
    def ultimate(self) -> str:
        return ULTIMATE if self.study.checks.shear else COLLAPSE

    def margins(self, name: str, load_factor: float) -> dict[str, LimitState]:
        """By place."""
        if name == ULTIMATE:
            return self.margins(COLLAPSE, load_factor) | self.margins(SHEAR, load_factor)
        if name == COLLAPSE or self.checks is None:
            return {COLLAPSE: self.structure.surrogate(load_factor)}
        state = self.structure.variables, load_factor, self.structure.test
        return {f"{name}: {place.description}": self.checks.margin(place, *state) for place in self.checks.places(name)}

    def event(self, name: str, load_factor: float) -> Event:
        variables = self.structure.variables
        tests = [then.margin(then.ultimate, 1.0) for then in self.past]
        tests += survived_functions(self.before or self.study, variables)
        return Event(variables, {name: self.margin(name, load_factor)}, tests=tuple(tests))

    def margin(self, name: str, load_factor: float) -> LimitState:
        parts = self.margins(name, load_factor).values()
        return Counted(lambda u: reduce(np.minimum, (g(u) for g in parts)))

    def points(self, name: str, load_factor: float) -> list[tuple[DesignPoint, str]]:
        """Design points and their places, the nearest first. They take no account of what was survived."""
        found = []
        for place, g in self.margins(name, load_factor).items():
            if place == COLLAPSE:
                found += [(mode.point, place) for mode in self.collapse_modes(load_factor)]
            else:
                found += [(point, place) for point in plane_points(g, self.structure.slab)]
        if not found:
            raise NoBoundary(
                "no search found a state that fails; beta is above 37, or the slab cannot fail in this way"
            )
        found.sort(key=lambda pair: pair[0].beta)
        return [pair for pair in found if pair[0].beta < found[0][0].beta + 2 * RIVAL]

    def collapse_modes(self, load_factor: float) -> list[Mode]:
        """Of the last search, and of any stored mechanism that has failed at the median."""
        modes = []
        for problem, search in self.structure.problems(load_factor):
            mechanisms = search.latest or search.begin(problem)
            margins = problem.margins(search.known, relative=True)(problem.origin[None])[0]
            modes += plane_modes(problem, mechanisms if margins.min() > 0 else [search.known[margins.argmin()]])
        return modes

    def verify(self, name: str, load_factor: float) -> None:
        """Solve where collapse is likeliest at this load, and where the survived loads decide."""
        for then in self.past:
            _ = then._verified
        if name not in (COLLAPSE, ULTIMATE):
            return
        with suppress(NoBoundary, AlwaysFails):
            if name == ULTIMATE and self.structure.searches[0].probed and not self.past:
                shear, collapse = (self.points(mode, load_factor)[0][0].beta for mode in (SHEAR, COLLAPSE))
                if collapse > shear + 2 * RIVAL:
                    return
            if self.structure.modes(load_factor)[0].beta > REMOTE:
                return
            enrich(self.structure, load_factor, self.study.analysis.seed, rounds=10 if self.study.fields else 1)
            if self.past:
                estimate = self.estimate(name, load_factor, "importance")[0]
                for u in np.random.default_rng(0).choice(estimate.points, ROUND // 2, p=estimate.weights):
                    self.structure.solve(load_factor, u)
                    for then in self.past:
                        then.structure.solve(1.0, u)

    @cached_property
    def _verified(self) -> None:
        self.verify(COLLAPSE, 1.0)

    def estimate(self, name: str, load_factor: float, method: str = "auto") -> tuple[Estimate, list[str]]:
        points = [point for point, _ in self.points(name, load_factor)]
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

    def rate(self, name: str, load_factor: float = 1.0, verify: bool = True) -> xr.Dataset:
        if verify:
            self.verify(name, load_factor)
        estimate, warnings = self.estimate(name, load_factor)
        if name == self.ultimate and any(then.index(name, 1.0) < SURPRISE for then in self.past):
            warnings.append("The model gave a survived load less than a 1 % chance. Check both before relying on it.")
        result = self._described(name, load_factor, interval_values(estimate) | {"method": estimate.method})
        return with_warnings(result, warnings)

    def rate_by_sorm(self) -> xr.Dataset:
        """Collapse as the direct analysis has it."""
        return self._described(COLLAPSE, 1.0, {"beta": system_index(self.structure.modes(1.0)), "method": "SORM"})

    def _described(self, name: str, load_factor: float, values: dict[str, Any]) -> xr.Dataset:
        (point, place), variables = self.points(name, load_factor)[0], self.structure.variables
        values |= sensitivities(variables, variables, point) | {"place": place, "beta_form": point.beta}
        values |= {"pf": special.ndtr(-values["beta"]), "target_beta": self.study.target(name) or np.nan}
        warnings = []
        if name == COLLAPSE and point.beta < REMOTE:
            mode = min(self.collapse_modes(load_factor), key=lambda mode: mode.beta)
            warnings = _weak_concrete(mode) + ductility_warnings(mode, figures=False)
        return dataset(values, warnings)

    def permitted(self, name: str, target: float, start: float) -> float:
        """Search on the stored mechanisms, verify there by solves, and repeat until both agree."""
        for _ in range(6):
            start = falling_root(lambda factor: self.index(name, factor) - target, start, TOLERANCE)
            if not 0 < start < np.inf:
                raise Unreachable(f"beta stays {'above' if start else 'below'} {target:g} at every load")
            if name not in (COLLAPSE, ULTIMATE):
                return start
            self.verify(name, start)
            if self.index(name, start) > target - 2 * TOLERANCE:
                return start
        raise ConvergenceError(f"the search for the load at beta = {target:g} did not settle")

    def permitted_load(self, start: float | None = None) -> xr.Dataset:
        """At which the ultimate system meets its target, and each of its modes its own."""
        target = self.study.target(self.ultimate)
        if target is None:
            return dataset({})
        log.info("permitted load")
        try:
            if start is None:
                start = 1.0
                with suppress(ConvergenceError):
                    start = load_factor_for(self.structure, target, 0.3, probe=False)[0]
            factor = self.permitted(self.ultimate, target, start)
            for name in (COLLAPSE, SHEAR) if self.study.checks.shear else ():
                if (own := self.study.target(name) or 0) > target:
                    factor = min(factor, self.permitted(name, own, factor))
        except ConvergenceError as error:
            return dataset({"permitted_load_factor": np.nan}, [f"There is no permitted load factor: {error}."])
        return dataset({"permitted_load_factor": factor})

    def rating(self, start: float | None = None) -> xr.Dataset:
        """Every limit state under the loads as given, and the permitted load."""
        sample = needs_sampling(self.study)

        def rate(name: str) -> xr.Dataset:
            try:
                return self.rate(name, verify=name != ULTIMATE) if sample else self.rate_by_sorm()
            except (NoBoundary, AlwaysFails) as error:
                return dataset(
                    {"beta": np.inf if isinstance(error, NoBoundary) else -np.inf},
                    [f"There is no index, since {error}."],
                )

        rated = along("limit_state", self.study.checks.names, rate)
        if self.study.checks.shear:  # the error of sampling must not lift a system above one of its modes
            betas = rated["beta"]
            betas.loc[ULTIMATE] = np.minimum(betas.loc[ULTIMATE], betas.loc[[COLLAPSE, SHEAR]].min())
            if "pf" in rated:
                rated["pf"].loc[ULTIMATE] = special.ndtr(-betas.loc[ULTIMATE])
        return merged(rated, self.permitted_load(start)) if sample else rated


def needs_sampling(study: Study) -> bool:
    """Whether there is more to the slab than the direct analysis knows."""
    return bool(len(study.checks.names) > 1 or study.evidence.survived or study.fields or study.life)


def _weak_concrete(mode: Mode) -> list[str]:
    slab = mode.problem.slab
    strengths = (section.inputs["fc"] for section in slab.sections if "fc" in section.inputs)
    concrete = build_variables(slab.study).needed_by(strengths).names
    own = np.isin([name.partition("[")[0] for name in slab.variables.names], concrete)
    if (mode.point.alpha[own] ** 2).sum() < 0.5:
        return []
    return ["Weak concrete governs collapse, not the steel, so the index rests on the lower tail of its strength."]

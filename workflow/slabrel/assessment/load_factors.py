"""The factor on the design variable loads at which each check of one load case is just met."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from shapely import Geometry

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.failure.across import held_to_lines
from slabrel.failure.bending import holding_down
from slabrel.failure.bending.bracket import far_from_upper
from slabrel.failure.bending.design_loads import DesignLoads
from slabrel.failure.bending.finite_elements import ElaborateModel, State, growing
from slabrel.failure.bending.known import KnownSolves, ModelSolver
from slabrel.failure.bending.rigid import Tipping
from slabrel.failure.bending.situations import describe
from slabrel.failure.bending.storing import Solvers
from slabrel.failure.bending.structure import Structure
from slabrel.failure.bending.sudden_ends import on_sudden_ends
from slabrel.failure.bending.work_sheet import work_sheet
from slabrel.failure.modes import modes_of
from slabrel.failure.sections.screening import COULD_GOVERN, MAY_GOVERN, by_better_shear, screened
from slabrel.failure.sheet import AS_GIVEN, AT_RATING, Sheet
from slabrel.findings import Finding, Kind, Role, within
from slabrel.mechanics.deck import axes_at
from slabrel.mechanics.panels import panels
from slabrel.mechanics.plastic.lower_bound import Field
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.slab import TIPPING, SlabModel
from slabrel.model.varying import is_scaled
from slabrel.study.analysis import COLLAPSE


class Rated(NamedTuple):
    factor: float
    place: str
    situation: Situation
    sheet: Callable[[], Sheet] | None = None


class Rating(NamedTuple):
    slab: SlabModel
    checks: dict[str, Rated]
    findings: list[Finding]

    @property
    def governing(self) -> str:
        return min(self.checks, key=lambda name: self.checks[name].factor)


def rate_case(slab: SlabModel, solvers: Solvers) -> Rating:
    """Of a slab at its characteristic values, in its one load case."""
    from slabrel.failure.sections.elastic import ElasticMode

    loads, solver = DesignLoads(slab), solvers.of(slab)
    unverified = len(solver.known.unverified)
    factor, mechanism = loads.least(solver, _panels(slab))
    parked = slab.parked(mechanism.situation or slab.situation)
    place = "; ".join(filter(None, ["the deck tips off its supports" * loads.tips(mechanism), describe(parked)]))
    columns = {AS_GIVEN: (loads.state(mechanism), 1.0), AT_RATING: (loads.state(mechanism), factor)}
    rated = {COLLAPSE: Rated(factor, place, parked.situation, partial(work_sheet, slab, mechanism, columns))}
    notes = list[Finding | str](slab.warnings)
    bending = min((own for own in solver.known.mechanisms if own.name != TIPPING), key=loads.factor, default=mechanism)
    modes, in_use = modes_of(slab), partial(loads.in_use, bending)
    found: dict[str, list[Finding]] = {}
    for name, mode in modes.items():
        if isinstance(mode, ElasticMode):
            rated[name] = Rated(np.inf, "", slab.situation)
            for own in mode.failing(in_use)[:1]:
                sheet = partial(mode.rated_sheet, own, in_use)
                rated[name] = Rated(own.factor, mode.where(*own[1:]), own.effect.situation(), sheet)
                found[name] = mode.warnings(*own[1:])
    first = min(rated, key=lambda name: rated[name].factor)
    least = rated[first].factor
    close = [name for name in found if rated[name].factor <= COULD_GOVERN * least]
    notes += [own for name in found for own in found[name] if name in close or Role.CONDITION in own.kind.role]
    notes += by_better_shear(slab, rated["shear"].factor) if "shear" in close else []
    notes += within("With design strengths", slab.ductility_warnings(slab.variables.means, mechanism))
    steady = "loads fail {} even without the vehicle" if is_scaled(slab).any() else "permanent load alone fails {}"
    notes += [f"The design {steady.format(name)}." for name, own in rated.items() if own.factor == 0]
    if (less := loads.unhelped(mechanism)) < 0.99 * factor:
        notes.append(
            f"The rating of collapse, {factor:.3g}, counts on variable load that helps, and is at most {less:.3g} "
            "without it. EN 1990 leaves such load out: give each pattern as one of loads.cases."
        )
    if 0 < factor < np.inf and loads.tips(mechanism) and (less := loads.in_equilibrium(mechanism)) < 0.99 * factor:
        notes.append(Kind.STATIC_EQUILIBRIUM(factor=factor, less=less))
    if failed := solver.known.unverified[unverified:]:
        notes.append(Kind.UNUSED_SOLVES(count=len(failed), cause=failed[0]))
    if 0 < factor < np.inf:
        held = holding_down.at_means(parked, Structure((parked,), (solver,), solvers.cache), factor)
        held += held_to_lines(parked, loads.state(mechanism), modes, solvers.cache, least, in_use)
        if not loads.tips(mechanism):
            held += _of_the_hinges(parked, loads.state(mechanism), factor, solvers, factor <= least)
        notes += within(
            "In the code rating", [*held, *screened(slab, least, "bending" if first == COLLAPSE else first)]
        )
    return Rating(slab, rated, list(map(Finding.of, notes)))


def screened_once(ratings: Mapping[str, Rating]) -> dict[str, Rating]:
    """A mode that is not listed is named only in the case that is worst for it, and if it rates below all cases."""
    least = min(own.checks[own.governing].factor for own in ratings.values())
    found = [own for rating in ratings.values() for own in rating.findings if own.kind in MAY_GOVERN.values()]
    worst = {own.kind: own for own in sorted(found, key=lambda own: -own.figures["factor"])}
    dropped = [own for own in found if own is not worst[own.kind] or own.figures["factor"] >= least]
    return {
        case: rating._replace(findings=[own for own in rating.findings if not any(own is one for one in dropped)])
        for case, rating in ratings.items()
    }


def _of_the_hinges(slab: SlabModel, state: State, factor: float, solvers: Solvers, governs: bool) -> list[Finding]:
    def solved() -> tuple[ElaborateModel, Array, Field]:
        """Under all of the loads at collapse, grown together: then a field always exists."""
        model = ElaborateModel(slab, None, "exact", solvers.cache)
        return model, state[0], model.solve(*growing(state[0], state[2] + factor * state[1]))

    try:
        found = on_sudden_ends(slab, solved)
    except ConvergenceError as error:
        found = [Finding.of(f"The hinges could not be compared with the zones' sides, since {error}.")]
    return found + (far_from_upper(slab, state, factor, solvers.cache) if governs else [])


def first_yield(slab: SlabModel) -> float:
    """The same factor for bending, at first yield of the elastic plate."""
    from slabrel.failure.sections.first_yield import FirstYield

    solver = ModelSolver(FirstYield(slab, True).under(slab), KnownSolves(list(Tipping(slab).usual)))
    return DesignLoads(slab).least(solver, _panels(slab))[0]


def _panels(slab: SlabModel) -> Sequence[Geometry]:
    return slab.road.panels if slab.road else panels(slab.empty[0], axes_at(slab.main_angle)[0])

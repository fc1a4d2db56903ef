"""A study's slab: its deck, and its capacities and loads as functions of the variables."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slabrel.arrays import Array
from slabrel.assessment.actions import Action, build_actions
from slabrel.assessment.outline import build_plan
from slabrel.assessment.reinforcement import Bars, Reinforcement, ZoneSection, build_sections
from slabrel.assessment.traffic import Road, Situation, build_road
from slabrel.assessment.units import checked
from slabrel.assessment.variables import Table, Values, Variables, build_variables
from slabrel.errors import ConvergenceError
from slabrel.mechanics.deck import Deck
from slabrel.mechanics.mesh import Mesh
from slabrel.mechanics.meshing import MAX_TRIANGLES, default_size, estimated_triangles, triangulate
from slabrel.mechanics.section import DUCTILE_DEPTH, neutral_axis_ratio, unit_tensor
from slabrel.mechanics.snapping import snap
from slabrel.probability.search import scouting_sample
from slabrel.study.checks import COLLAPSE, SERVICE, SHEAR
from slabrel.study.evidence import SurvivedLoad
from slabrel.study.expressions import Expression, parse
from slabrel.study.schema import Study

FINITE_ELEMENTS = "finite_elements"


@dataclass(frozen=True)
class Mechanism:
    """A plane that bounds the safe set: the slab collapses if dissipation . capacities < work . loads."""

    dissipation: Array  # for a unit capacity of each layer in each zone
    work: Array  # of each action at unit intensity
    name: str = FINITE_ELEMENTS

    def ratio(self, capacities: Array, loads: Array) -> Array:
        """The factor on all loads at which this mechanism forms."""
        work = loads @ self.work
        with np.errstate(all="ignore"):
            return np.where(work > 0, capacities @ self.dissipation / work, np.inf)


@dataclass(frozen=True)
class SlabModel:
    """Methods take physical points x, one in each row."""

    study: Study
    variables: Variables
    deck: Deck
    sections: tuple[ZoneSection, ...]
    actions: tuple[Action, ...]
    warnings: tuple[str, ...]
    situation: Situation
    roads: Mapping[str, Road | None]  # of every load case
    fixed: Mapping[str, list[Action]]  # the loads of each case that do not move
    used: tuple[Expression, ...]  # all that any limit state of the slab depends on

    def changed(self, study: Study) -> "SlabModel":
        """With other variables, such as at another time. Geometry is not random, so every mechanism still holds."""
        return replace(self, study=study, variables=build_variables(study).needed_by(self.used))

    @cached_property
    def bars(self) -> list[Bars]:
        return [bars for section in self.sections for bars in section.bars]

    @cached_property
    def is_variable(self) -> Array:
        return np.array([action.variable for action in self.actions])

    @cached_property
    def unit_capacities(self) -> Array:
        """The capacity tensors that a unit yield moment of each layer gives: [bars, zone, face, component]."""
        tensors = np.zeros((len(self.bars), len(self.sections), 2, 3))
        for index, bars in enumerate(self.bars):
            tensors[index, bars.zone, bars.face] = unit_tensor(np.array(bars.angle))
        return tensors

    @property
    def main_angle(self) -> float:
        """The direction of the strongest layer."""
        return self.bars[int(self.capacities(self.variables.means[None]).argmax())].angle

    @property
    def mesh_size(self) -> float:
        """A user's own mesh is split only where a load or a support crosses it."""
        return self.study.analysis.mesh_size or (1e4 if self.deck.guides else default_size(self.deck))

    @property
    def has_situations(self) -> bool:
        """Whether there is a critical case or position to search for."""
        return len(self.roads) > 1 or any(self.roads.values())

    def scanned(self) -> list[Situation]:
        """Each case, in each arrangement, with its vehicles abreast at even steps."""
        situations = []
        for case, road in self.roads.items():
            if road is None:
                situations.append(Situation(case))
                continue
            for index in range(len(road.arrangements)):
                count = len(road.vehicles(index))
                situations += [Situation(case, index, (float(offset),) * count) for offset in road.offsets(index)]
        return situations

    def mesh(self) -> Mesh:
        return triangulate(self.deck, self.mesh_size)

    def capacities(self, x: Array) -> Array:
        """Yield moments times the model uncertainty, [point, bars]."""
        return self._capacities(self.variables.at(x), len(x))

    def _capacities(self, values: Values, count: int) -> Array:
        uncertainty = np.maximum(parse(self.study.checks.collapse.uncertainty)(values), 0)
        return self.reinforcement.moments(values, count) * np.reshape(uncertainty, (-1, 1))

    def loads(self, x: Array, load_factor: float = 1.0) -> Array:
        """Intensities, [point, action]."""
        return self._loads(self.variables.at(x), len(x), load_factor)

    def both(self, x: Array, load_factor: float) -> tuple[Array, Array]:
        values = self.variables.at(x)
        return self._capacities(values, len(x)), self._loads(values, len(x), load_factor)

    def _loads(self, values: Values, count: int, load_factor: float) -> Array:
        return self._factors(values, count).prod(axis=1).T * np.where(self.is_variable, load_factor, 1.0)

    @cached_property
    def mean_loads(self) -> Array:
        return self.loads(self.variables.means[None])[0]

    @cached_property
    def corroded(self) -> list[Array]:
        """Points at which bars have corroded early. A search from the median, where they are sound, misses them."""
        u, starts = 2.5 * scouting_sample(len(self.variables.names), 2000), list[Array]()
        for expression in dict.fromkeys(bars.inputs["remaining"] for bars in self.bars if "remaining" in bars.inputs):
            left = np.reshape(
                expression(self.variables.at(self.variables.joint.to_physical(u))) + 0 * u[:, 0], (-1, len(u))
            ).mean(axis=0)
            worst = u[left < min(np.quantile(left, 0.05) + 1e-12, left.max())]
            if len(worst):
                way = worst.mean(axis=0) / np.linalg.norm(worst.mean(axis=0))
                starts += [
                    radius * way for radius in (3, 6) if all(way @ old < 0.95 * np.linalg.norm(old) for old in starts)
                ]
        return starts

    @cached_property
    def _factors(self) -> Table:
        longest = max((len(action.factors) for action in self.actions), default=0)
        return Table([[*a.factors, *[parse(1.0)] * (longest - len(a.factors))] for a in self.actions], longest)

    @cached_property
    def reinforcement(self) -> Reinforcement:
        return Reinforcement(self.bars)

    def state(self, x: Array, load_factor: float = 1.0) -> tuple[Array, Array]:
        """Capacities and loads at a single point, for a solver."""
        capacities, loads = self.capacities(x[None])[0], self.loads(x[None], load_factor)[0]
        if not (np.isfinite(capacities).all() and np.isfinite(loads).all()):
            point = ", ".join(f"{name} = {value:.4g}" for name, value in zip(self.variables.names, x, strict=True))
            raise ConvergenceError(f"a capacity or a load is undefined at {point}; bound the variables")
        return capacities, loads

    def tensors(self, capacities: Array) -> Array:
        """[zone, face, component]."""
        return np.tensordot(capacities, self.unit_capacities, 1)

    def mechanism(self, curvature: Array, work: Array, name: str) -> Mechanism:
        """From curvatures integrated over each zone, [zone, face, component]."""
        return Mechanism(np.maximum(np.tensordot(self.unit_capacities, curvature, 3), 0), work, name)

    def ductility_warnings(self, x: Array, mechanism: Mechanism) -> list[str]:
        """Names the layers that yield in this mechanism but are too brittle at x for plastic theory."""
        values = self.variables.at(x)
        shares = mechanism.dissipation * self.capacities(x[None])[0]
        brittle = []
        for bars, share in zip(self.bars, shares, strict=True):
            state = bars.state(values)
            if "force" in state and share > 0.01 * shares.sum():
                ratio = float(neutral_axis_ratio(state["force"], state["depth"], state["fc"]))
                if ratio > DUCTILE_DEPTH:
                    brittle.append(f"{bars.name} in {self.sections[bars.zone].name} (x/d = {ratio:.2f})")
        limit = f"Plastic theory needs x/d <= {DUCTILE_DEPTH}, but these layers yield and are more brittle"
        return [f"{limit}: {', '.join(brittle)}. Check their rotation capacity."] if brittle else []


def build_slab(study: Study, situation: Situation | None = None) -> SlabModel:
    """By default in the first load case, with the vehicles at mid-deck.

    Raises StudyError for every mistake that shows without a solve.
    """
    if study.slab is None:
        raise study.error(("slab",), "this analysis needs a slab, and the study has none")
    variables = build_variables(study)
    means = variables.at(variables.means)
    sections = build_sections(study, study.slab, means)
    plan = build_plan(study, study.slab)
    zones = plan.zones(study.slab)
    fixed = {case: build_actions(plan, sections, zones, means, case) for case in study.loads.cases or [""]}
    roads = {case: build_road(plan, case, means) for case in fixed}
    for case, own in fixed.items():
        if not (roads[case] or any(action.variable for action in own)):
            key = ("loads", "cases", case) if study.loads.cases else ("loads", "variable")
            raise study.error(key, "add a variable load or traffic: it is what the load factor multiplies")
    situation = situation or Situation(next(iter(fixed)))
    road = roads[situation.case]
    actions = [*fixed[situation.case], *(road.actions(situation) if road else [])]
    footprints = tuple(action.footprint for action in actions)
    deck = snap(
        Deck(
            plan.origin,
            plan.shape,
            tuple(plan.lines),
            tuple(zones),
            footprints,
            tuple(plan.bearings),
            tuple(plan.guides),
        )
    )
    if not deck.is_held():
        raise study.error(
            ("slab", "edges"),
            "the slab is unsupported: it can drop or tip as a rigid body; "
            "clamp an edge, or support it off one line (a pad lets the slab turn)",
        )
    used = [part for section in sections for bars in section.bars for part in bars.inputs.values()]
    # Every situation has the same variables, whichever loads are on the deck in it.
    used += [factor for own in fixed.values() for action in own for factor in action.factors]
    used += [factor for other in roads.values() if other for factor in other.expressions()]
    used += _other_expressions(study, means)
    warnings = tuple(dict.fromkeys([*plan.warnings, *_parallel_layers(sections)]))
    model = SlabModel(
        study,
        variables.needed_by(used),
        deck,
        tuple(sections),
        tuple(actions),
        warnings,
        situation,
        roads,
        fixed,
        tuple(used),
    )
    if (count := estimated_triangles(deck, model.mesh_size)) > MAX_TRIANGLES:
        message = f"the mesh would have about {count:.0f} triangles, and the limit is {MAX_TRIANGLES}; raise mesh_size"
        raise study.error(("analysis", "mesh_size"), message)
    return model


def _other_expressions(study: Study, means: Values) -> Iterator[Expression]:
    for name in study.checks.given(COLLAPSE, SHEAR, *SERVICE):
        check = getattr(study.checks, name)
        yield checked(study, ("checks", name, "uncertainty"), check.uncertainty, means, "uncertainty")
        if name in SERVICE:
            yield checked(study, ("checks", name, "limit"), check.limit, means, name)
    for index, item in enumerate(study.evidence.survived):
        source = item.load_factor if isinstance(item, SurvivedLoad) else item
        yield checked(study, ("evidence", "survived", index), source, means, None)


def _parallel_layers(sections: Iterable[ZoneSection]) -> list[str]:
    pairs = {
        (a.name, b.name)
        for section in sections
        for index, a in enumerate(section.bars)
        for b in section.bars[index + 1 :]
        if a.face == b.face and (a.angle - b.angle) % 180 == 0 and "moment" not in {*a.inputs, *b.inputs}
    }
    return [
        f"Layers {a} and {b} are parallel on one face. Each gets its own compression zone, which overstates their "
        "lever arm; give them as one layer at their centroid."
        for a, b in sorted(pairs)
    ]

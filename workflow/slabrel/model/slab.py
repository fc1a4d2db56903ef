"""A study's slab: its deck, and its capacities and loads as functions of the variables."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from slabrel.arrays import Array
from slabrel.errors import ConvergenceError
from slabrel.findings import Finding, Kind
from slabrel.mechanics.deck import Deck
from slabrel.mechanics.mesh.meshing import default_size, triangulate
from slabrel.mechanics.mesh.snapping import snap
from slabrel.mechanics.mesh.triangles import Mesh
from slabrel.mechanics.section import ductile_depth
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.model.geometry.strips import Strip
from slabrel.model.loads.actions import Action
from slabrel.model.loads.traffic import Road
from slabrel.model.resistance.bars import Bars, Inputs, ZoneSection, effective_depth
from slabrel.model.resistance.beams import Beam
from slabrel.model.resistance.cells import Cells
from slabrel.model.variables.joint import Products, Values, Variables, build_variables
from slabrel.model.variables.random_fields import field_on_deck
from slabrel.probability.distributions import Normal
from slabrel.probability.search import scouting_sample
from slabrel.study.expressions import Expression, parse
from slabrel.study.schema import Study

FINITE_ELEMENTS, TIPPING = "finite_elements", "tipping"


@dataclass(frozen=True, eq=False)
class Mechanism:
    """A plane that bounds the safe set: the slab collapses if dissipation . capacities < work . loads."""

    dissipation: Array  # for a unit capacity of each layer in each cell
    work: Array  # of each action at unit intensity
    name: str = FINITE_ELEMENTS
    situation: Situation | None = None  # in which it does that work

    def factor(self, capacities: Array, scaled: Array, constant: Array) -> float:
        """The factor on `scaled` at which it forms, on top of `constant`."""
        work = self.work @ scaled
        return float((self.dissipation @ capacities - self.work @ constant) / work) if work > 0 else np.inf

    def is_same(self, other: "Mechanism") -> bool:
        return self.work.tobytes() == other.work.tobytes() and self.dissipation.tobytes() == other.dissipation.tobytes()

    def is_rigid(self, capacities: Array, loads: Array) -> bool:
        """Whether it dissipates no more than a solver's error."""
        return bool(self.dissipation @ capacities <= 1e-4 * np.abs(self.work) @ np.abs(loads))

    def ratio(self, capacities: Array, loads: Array) -> Array:
        """The factor on all loads at which this mechanism forms."""
        work = loads @ self.work
        with np.errstate(all="ignore"):
            return np.where(work > 0, capacities @ self.dissipation / work, np.inf)


@dataclass(frozen=True, eq=False)
class SlabModel:
    """Methods take physical points x, one in each row."""

    study: Study
    variables: Variables
    deck: Deck
    sections: tuple[ZoneSection, ...]
    beams: tuple[Beam, ...]
    actions: tuple[Action, ...]
    warnings: tuple[str, ...]
    situation: Situation
    roads: Mapping[str, Road | None]  # of every load case
    fixed: Mapping[str, list[Action]]  # the loads of each case that do not move
    used: tuple[Expression, ...]  # all that any limit state of the slab depends on
    cells: Cells
    empty: tuple[Deck, Cells]  # the same without traffic

    def parked(self, situation: Situation) -> "SlabModel":
        """With the traffic elsewhere. The variables, capacities and loads stay, so every mechanism still holds."""
        if self.road is None or situation == self.situation:
            return self
        deck, cells = self.empty
        footprints = (*deck.footprints, *self.road.layout.footprints(situation))
        if cells.centres is None:
            deck = divided = snap(replace(deck, footprints=footprints))
        else:
            both = snap(replace(deck, footprints=footprints, zones=(*deck.zones, *cells.deck.zones)))
            count = len(deck.zones)
            deck, divided = replace(both, zones=both.zones[:count]), replace(both, zones=both.zones[count:])
            divided = replace(divided, blends=cells.deck.blends)
        return replace(self, deck=deck, cells=replace(cells, deck=divided), situation=situation)

    def loosened(self) -> "SlabModel":
        """On plain bearings, as far as it is not clamped."""
        return replace(self, deck=self.deck.loosened(), cells=replace(self.cells, deck=self.cells.deck.loosened()))

    @property
    def road(self) -> Road | None:
        return self.roads[self.situation.case]

    def changed(self, study: Study) -> "SlabModel":
        """With other variables, such as at another time. Geometry is not random, so every mechanism still holds."""
        variables = slab_variables(study, build_variables(study), self.used, self.empty[1])
        return replace(self, study=study, variables=variables)

    @property
    def bars(self) -> Sequence[Bars]:
        return self.cells.bars

    @property
    def every_action(self) -> list[Action]:
        """Of all load cases."""
        moving = (road.actions for road in self.roads.values() if road)
        return [action for own in (*self.fixed.values(), *moving) for action in own]

    @cached_property
    def is_variable(self) -> Array:
        return np.array([action.variable for action in self.actions])

    @cached_property
    def permanent_factors(self) -> Array:
        """In a code rating, [where it harms or helps, action]."""
        assert self.study.design
        return np.array([self.study.design.on_permanent(own.is_surfacing) for own in self.actions]).T

    @property
    def main_angle(self) -> float:
        """The direction of the slab's strongest layer."""
        own = np.array([not bars.beam and bars.wall is None for bars in self.bars])[self.cells.layer]
        return self.bars[self.cells.layer[(own * self.capacities(self.variables.means[None])).argmax()]].angle

    @property
    def depths(self) -> list[float]:
        """The effective depth of each zone where it is thinnest, m."""
        return [effective_depth(own, self.at_means) for own in self.sections]

    @property
    def steel(self) -> list[Inputs]:
        """The inputs of every layer, and of all links."""
        members = *self.sections, *(own for beam in self.beams for own in beam.sections)
        return [*(own.inputs for own in self.bars), *(own.links for own in members)]

    @property
    def ribs(self) -> list[tuple[Beam, Strip]]:
        return [(beam, strip) for beam in self.beams if beam.is_rib for strip in beam.strips]

    def name_of(self, bars: Bars) -> str:
        in_zone = bars.wall is None and (len(self.sections) > 1 or not bars.beam)
        return bars.name + f" in {self.sections[bars.zone].name}" * in_zone

    @property
    def mesh_size(self) -> float:
        return mesh_size(self.study, self.deck)

    @property
    def has_situations(self) -> bool:
        """Whether there is a critical case or position to search for."""
        return len(self.roads) > 1 or any(self.roads.values())

    def mesh(self) -> Mesh:
        if self.road and self.cells.centres is not None:  # the cells are a mesh already, to be split under the traffic
            return triangulate(self.cells.deck, 2 * self.mesh_size)
        return triangulate(self.deck, self.mesh_size)

    def capacities(self, x: Array) -> Array:
        """Yield moments times the model uncertainty, [point, bars]."""
        return self._capacities(self.variables.at(x), len(x))

    def _capacities(self, values: Values, count: int) -> Array:
        uncertainty = np.maximum(parse(self.study.checks.collapse.uncertainty)(values), 0)
        return self.cells.moments(values, count) * np.reshape(uncertainty, (-1, 1))

    def loads(self, x: Array, load_factor: float = 1.0) -> Array:
        """Intensities, [point, action]."""
        return self._loads(self.variables.at(x), len(x), load_factor)

    def both(self, x: Array, load_factor: float) -> tuple[Array, Array]:
        values = self.variables.at(x)
        return self._capacities(values, len(x)), self._loads(values, len(x), load_factor)

    def _loads(self, values: Values, count: int, load_factor: float) -> Array:
        return self._factors(values, count) * np.where(self.is_variable, load_factor, 1.0)

    @cached_property
    def at_means(self) -> Values:
        return self.variables.at(self.variables.means)

    @cached_property
    def mean_loads(self) -> Array:
        return self.loads(self.variables.means[None])[0]

    @cached_property
    def far_loads(self) -> Array:
        """[point, action]: with each variable far out in turn."""
        u = np.vstack([2 * scouting_sample(len(self.variables.names), 0), *self.hidden[1::2]])
        return np.nan_to_num(self.loads(self.variables.joint.to_physical(u))) if len(u) else self.mean_loads[None]

    @cached_property
    def present_loads(self) -> Array:
        """At the means; but a load that is nothing there, as it is far out."""
        return np.where(self.mean_loads == 0, self.far_loads.max(axis=0), self.mean_loads)

    @cached_property
    def blends(self) -> list[Array]:
        """The traffic's loads at the means, and far out wherever that changes their proportions."""
        count = len(self.empty[0].footprints)
        blends = [self.mean_loads[count:]]
        for loads in self.far_loads[:, count:]:
            ratios = (loads[loads > 0] / np.maximum(old[loads > 0], 1e-200) for old in blends)
            if loads.max() > 0 and all(own.min() < 0.95 * own.max() or own.min() > 1e100 for own in ratios):
                blends.append(loads)
        return blends

    @cached_property
    def hidden(self) -> list[Array]:
        """Points of early corrosion, or of a load or weakness that sets in late. The median has no slope to them."""
        ways: list[Array] = []
        count, physical = len(self.variables.names), self.variables.joint.to_physical
        if not count:
            return []
        for expression in dict.fromkeys(own["remaining"] for own in self.steel if "remaining" in own):
            u = 2.5 * scouting_sample(count, 2000)
            left = np.atleast_2d(expression(self.variables.at(physical(u))) + 0 * u[:, 0]).mean(axis=0)
            if len(worst := u[left < min(np.quantile(left, 0.05) + 1e-12, left.max())]):
                way = worst.mean(axis=0) / np.linalg.norm(worst.mean(axis=0))
                ways += [way] * all(way @ old < 0.95 for old in ways)
        axes, sound = scouting_sample(count, 0) / 2, np.array(["remaining" not in b.inputs for b in self.bars])
        states = (self.both(physical(radius * axes), 1.0) for radius in (0, 0.5, 6))
        median, near, far = (np.hstack([-own[:, sound[self.cells.layer]], loads]) for own, loads in states)
        ways += list(axes[((near == median) & (far > median + 0.05 * np.abs(median))).any(axis=1)])
        return [radius * way for way in ways for radius in (3, 6)]

    @cached_property
    def _factors(self) -> Products:
        return Products([action.factors for action in self.actions])

    def state(self, x: Array, load_factor: float = 1.0) -> tuple[Array, Array]:
        """Capacities and loads at a single point, for a solver."""
        (capacities,), (loads,) = self.both(x[None], load_factor)
        if not (np.isfinite(capacities).all() and np.isfinite(loads).all()):
            point = ", ".join(map("{} = {:.4g}".format, self.variables.names[:30], x))
            raise ConvergenceError(f"a capacity or a load is undefined at {point}; bound the variables")
        return capacities, loads

    def mechanism(self, curvature: Array, work: Array, name: str) -> Mechanism:
        """From curvatures integrated over each cell, [cell, face, component]."""
        return Mechanism(self.cells.dissipation(curvature), work, name, self.situation)

    def ductility_warnings(self, x: Array, mechanism: Mechanism, figures: bool = True) -> list[Finding]:
        """Names the layers that yield in this mechanism but are too brittle at x for plastic theory."""
        ratios = self.cells.neutral_axes(self.variables.at(x[None]))
        shares = mechanism.dissipation * self.capacities(x[None])[0]
        brittle: dict[float, list[str]] = {}
        for index, bars in enumerate(self.bars):
            own = self.cells.layer == index
            if bars.has_force and shares[own].sum() > 0.01 * shares.sum():
                ratio = np.average(ratios[own], weights=shares[own])
                if ratio > (limit := ductile_depth(np.mean(bars.state(self.at_means)["fc"]))):
                    figure = f" (x/d = {ratio:.2f})" * figures
                    brittle.setdefault(limit, []).append(self.name_of(bars) + figure)
        plain = np.array([bars.is_concrete for bars in self.bars])[self.cells.layer]
        found = [Kind.DUCTILITY(limit=limit, layers=", ".join(own)) for limit, own in brittle.items()]
        return found + [Kind.TENSION_IN_MECHANISM()] * bool(not figures and shares[plain].sum() > 0.02 * shares.sum())


def slab_variables(study: Study, every: Variables, used: Iterable[Expression], cells: Cells) -> Variables:
    """Each field's terms take the place of its variable."""
    variables = every.needed_by(used)
    if cells.centres is None:
        return variables
    fields = {name: field_on_deck(study, name, every.random[name], cells.deck, cells.centres) for name in study.fields}
    random = {name: marginal for name, marginal in variables.random.items() if name not in fields}
    random |= {term: Normal(0.0, 1.0) for own in fields.values() for term in own.terms}
    return replace(variables, random=random, fields=fields)


def mesh_size(study: Study, deck: Deck) -> float:
    """A user's own mesh is split only where a load or a support crosses it."""
    return study.analysis.mesh_size or (1e4 if deck.guides else default_size(deck))

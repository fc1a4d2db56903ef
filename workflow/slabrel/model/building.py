"""From a study to its slab model."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np

from slabrel.mechanics.deck import Deck, Edge, segments
from slabrel.mechanics.mesh.fans import fans
from slabrel.mechanics.mesh.meshing import MAX_TRIANGLES, estimated_triangles, triangulate
from slabrel.mechanics.mesh.snapping import snap
from slabrel.mechanics.panels import panels
from slabrel.mechanics.traffic.lanes import Situation
from slabrel.mechanics.traffic.sharing import abreast
from slabrel.model.design import by_panel, designed
from slabrel.model.geometry.outline import build_plan
from slabrel.model.geometry.scale import doubts_of_size
from slabrel.model.loads.actions import Body, build_actions
from slabrel.model.loads.code_lanes import misfits
from slabrel.model.loads.traffic import build_road
from slabrel.model.resistance.bars import Bars, ZoneSection
from slabrel.model.resistance.beams import build_beams
from slabrel.model.resistance.dividing import divided, pieces_of
from slabrel.model.resistance.idle import idle_keys
from slabrel.model.resistance.reinforcement import build_sections, build_walls
from slabrel.model.slab import SlabModel, mesh_size, slab_variables
from slabrel.model.variables.joint import Values, Variables, build_variables, names_behind
from slabrel.model.variables.plausible import checked
from slabrel.study.analysis import COLLAPSE
from slabrel.study.checks import Punching, Service
from slabrel.study.evidence import SurvivedLoad
from slabrel.study.expressions import Expression, parse
from slabrel.study.presets import HARDENING, LOAD_MODEL_1, TESTED, TRAFFIC_MODEL, tested_name
from slabrel.study.schema import Study

MAX_CELLS = 3000
Expressions = Iterable[Expression]


def build_slab(study: Study, situation: Situation | None = None) -> SlabModel:
    """By default in the first load case, with the vehicles at mid-deck.

    Raises StudyError for every mistake that shows without a solve.
    """
    if study.slab is None:
        raise study.error(("slab",), "this analysis needs a slab, and the study has none")
    variables = build_variables(study)
    means = variables.at(variables.means)
    plan = build_plan(study, study.slab)
    sections, zones = build_sections(plan, study.slab, means), plan.zones(study.slab)
    beams = build_beams(plan, study.slab, sections, zones, means)
    bare = Deck(plan.origin, plan.shape, tuple(plan.lines), tuple(zones), (), tuple(plan.bearings), tuple(plan.guides))
    bare = replace(bare, loose=tuple(plan.loose), walls=tuple(line for line, *_ in plan.walls))
    fixed = {case: build_actions(plan, Body(bare, sections, beams), means, case) for case in study.loads.cases or [""]}
    roads = {case: build_road(plan, bare, case, means) for case in fixed}
    if study.design:
        sides = np.diff(segments(bare.shape), axis=1)[:, 0]
        longest = sides[np.linalg.norm(sides, axis=1).argmax()]
        spans = next((road.panels for road in roads.values() if road), None) or panels(
            bare, longest / np.linalg.norm(longest)
        )
        fixed = {case: list(by_panel(own, spans)) for case, own in fixed.items()}
    for case, own in fixed.items():
        if not (roads[case] or any(action.variable for action in own)):
            key = ("loads", "cases", case) if study.loads.cases else ("loads", "variable")
            raise study.error(key, "add a variable load or traffic: it is what the load factor multiplies")
    case = situation.case if situation else next(iter(fixed))
    road, actions = roads[case], fixed[case]
    bars = [layer for section in sections for layer in (*section.bars, *section.concrete)]
    bars += [*(layer for beam in beams for layer in beam.bars), *(walls := build_walls(plan, means))]
    bars = [designed(layer, study.design) for layer in bars] if study.design else bars
    pieces = pieces_of(bars, zones)
    deck = replace(
        bare,
        footprints=tuple(action.footprint for action in actions),
        ribs=tuple(beam.area for beam in beams if beam.is_rib),
        pieces=tuple(own.area for own in pieces if own.area is not None),
    )
    if any(section.is_bare(1) for section in sections) and not deck.guides:
        deck = replace(deck, fans=fans(deck, mesh_size(study, deck)))
    deck = snap(deck)
    if not deck.is_held():
        raise study.error(
            ("slab", "edges"),
            "the slab is unsupported: it can drop or tip as a rigid body; "
            "clamp an edge, or support it off one line (a pad lets the slab turn)",
        )
    if (count := estimated_triangles(deck, mesh_size(study, deck))) > MAX_TRIANGLES:
        message = f"the mesh would have about {count:.0f} triangles, and the limit is {MAX_TRIANGLES}; raise mesh_size"
        raise study.error(("analysis", "mesh_size"), message)
    # Every situation has the same variables, whichever loads are on the deck in it.
    others = [factor for own in fixed.values() for action in own for factor in action.factors]
    others += [factor for other in roads.values() if other for action in other.actions for factor in action.factors]
    others += [*_other_expressions(study, means), *(part for wall in walls for part in wall.expressions)]
    members = *sections, *(section for beam in beams for section in beam.sections)
    links = (part for section in members for part in section.links.values())
    used = tuple(dict.fromkeys([*(part for layer in bars for part in layer.expressions), *links, *others]))
    has_fields = _has_fields(study, variables, used, others, count)
    cells = divided(deck, bars, pieces, triangulate(deck, mesh_size(study, deck)) if has_fields else None)
    deck = deck if has_fields else cells.deck
    own_variables = slab_variables(study, variables, used, cells)
    warnings = [*plan.warnings, *idle_keys(study.slab, sections, zones), *_misfits(study, bars, means, own_variables)]
    warnings += misfits(study)
    if study.slab.drawing:
        warnings += doubts_of_size(study, study.slab.drawing, deck, _thickness(sections, means))
    warnings += [warning for own in own_variables.fields.values() for warning in own.warnings]
    if any(roads.values()) and any(kind == Edge.SYMMETRY for _, kind in deck.lines):
        warnings.append("A symmetry edge mirrors the traffic, so lopsided positions are unseen. Model the whole deck.")
    parts = tuple(sections), tuple(beams), (*actions, *(road.actions if road else ())), tuple(dict.fromkeys(warnings))
    slab = SlabModel(study, own_variables, deck, *parts, Situation(case), roads, fixed, used, cells, (deck, cells))
    return slab.parked(situation if situation and situation.stands else abreast(road.layout, case)) if road else slab


def build_cases(slab: SlabModel) -> list[SlabModel]:
    """The slab in each of its load cases."""
    return [slab if case == slab.situation.case else build_slab(slab.study, Situation(case)) for case in slab.roads]


def _thickness(sections: Iterable[ZoneSection], means: Values) -> float:
    """m: the greatest, or else the greatest depth of any bars."""
    depths = (np.mean(bars.state(means).get("depth", 0)) for own in sections for bars in own.bars)
    given = [np.mean(own.inputs["thickness"](means)) for own in sections if "thickness" in own.inputs]
    return float(max(given or depths, default=0)) / 1000


def _has_fields(study: Study, variables: Variables, used: Expressions, others: Expressions, triangles: float) -> bool:
    for name in study.fields:
        key = ("variables", name, "field")
        if name not in variables.needed_by(used).random:
            raise study.error(key, f"{name} does not enter the slab's section; use it there, or remove the field")
        if name in variables.needed_by(others).random:
            raise study.error(key, f"{name} enters a load, a self-weight or a check, but only a section can be a field")
        if triangles > MAX_CELLS:
            raise study.error(key, f"a field can have at most about {MAX_CELLS} triangles; raise analysis.mesh_size")
    return bool(study.fields)


def _other_expressions(study: Study, means: Values) -> Iterator[Expression]:
    for name, check in study.checks.modes.items():
        yield checked(study, ("checks", name, "uncertainty"), check.uncertainty, means, "uncertainty")
        if isinstance(check, Punching) and check.eccentricity is not None:
            yield checked(study, ("checks", name, "eccentricity"), check.eccentricity, means, "eccentricity")
        if isinstance(check, Service):
            yield checked(study, ("checks", name, "limit"), check.limit, means, name)
    for index, item in enumerate(study.evidence.survived):
        source = item.load_factor if isinstance(item, SurvivedLoad) else item
        yield checked(study, ("evidence", "survived", index), source, means, None)


def _cov(study: Study, name: str) -> float:
    return float(getattr(study.variables[name], "cov", 0))


def _stands_alone(study: Study, name: str, variables: Variables) -> bool:
    """Whether some traffic has no random factor but this, and no check has an uncertainty of the load effect."""
    checks = names_behind(study, (parse(own.uncertainty) for own in study.checks.modes.values()))
    if any(study.source.presets.get(own, "").startswith(("JCSS plate", TRAFFIC_MODEL)) for own in checks):
        return False
    factors = (names_behind(study, [parse(own.static_factor), parse(own.dynamic)]) for own in study.loads.every_traffic)
    return any(own & variables.random.keys() == {name} for own in factors)


def _misfits(study: Study, layers: Iterable[Bars], means: Values, variables: Variables) -> list[str]:
    """Presets of another load, check or formula, or from tests of shallower members."""
    found = []
    depth = max(float(np.mean(bars.state(means).get("depth", 0))) for bars in layers if not bars.beam)
    traffic = [study.loads.traffic, *(case.traffic for case in study.loads.cases.values())]
    given = [own for own, preset in study.source.presets.items() if preset == LOAD_MODEL_1 and own in variables.random]
    is_open = not study.design and all(own.variable not in given for own in study.evidence.traffic)
    if given and not any(own and own.load_model_1 for own in traffic) and is_open:
        found.append(f"{given[0]} is a factor on Load Model 1, with a mean below one, but the traffic is another.")
    elif given and is_open and _stands_alone(study, given[0], variables):
        found.append(
            f"{given[0]} is all that scatters in the traffic, with a cov of only {_cov(study, given[0]):.1%}, so beta "
            f"may be too high. Add Z_traffic: {{preset: {TRAFFIC_MODEL}}}, and multiply the static_factor by it."
        )
    layers_given = study.slab.layers if study.slab else ()
    if getattr(study.checks.shear, "near_supports", False) and any(
        (own.face, own.bars) == ("bottom", "plain") and own.ends != "hooked" for own in layers_given
    ):
        found.append(
            "The relief near_supports needs bars that are anchored at the supports, and straight plain bars seldom "
            "are. Give them ends: hooked if they are, or remove near_supports."
        )
    for name, check in study.checks.modes.items():
        used = {study.source.presets.get(own) for own in names_behind(study, [parse(check.uncertainty)])}
        if HARDENING in used and name != COLLAPSE:
            found.append(f"The preset '{HARDENING}' does not fit {name}, and overstates it; choose another.")
        fitting = [key for key in TESTED if key[:2] == (name, getattr(check, "formula", "")) and key[2] <= depth]
        for key in TESTED:
            # Tests of all depths may stand for deep members only where they are not the more favourable.
            if tested_name(*key) in used and (key not in fitting or TESTED[key][0] > TESTED[fitting[-1]][0]):
                remedy = f"use '{tested_name(*fitting[-1])}'" if fitting else "choose another"
                found.append(f"The preset '{tested_name(*key)}' does not fit {name} with d = {depth:.0f} mm; {remedy}.")
    return found

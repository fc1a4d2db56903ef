"""The search for the load cases and traffic positions that govern."""

import functools
import json
import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import astuple, dataclass, field, replace
from functools import partial

import numpy as np
import xarray as xr

from slabrel.arrays import Array
from slabrel.assessment.datasets import dataset
from slabrel.assessment.elaborate import Cache, ElaborateModel
from slabrel.assessment.means import lower_at_means, mean_state
from slabrel.assessment.model.building import build_slab
from slabrel.assessment.model.slab import Mechanism, SlabModel
from slabrel.assessment.model.traffic import Road, Situation
from slabrel.mechanics.programs import Infeasible, Unbounded
from slabrel.probability.form import linearise
from slabrel.study.schema import Study

log = logging.getLogger(__name__)

RANKING_BETA = 4.5  # at which positions are compared, beside the means
CLOSE = 1.05  # a dip of the scan is refined if it is within this of the lowest
SAME_MODE = 0.998  # correlation
MAX_DIPS = 3  # for each load case
MEANS, DESIGN = 0, 1

Factors = tuple[float, float]  # at collapse: at the means, and at the design values


@dataclass
class Search:
    slab: SlabModel
    cache: Cache | None
    seen: dict[Situation, Factors] = field(default_factory=dict)

    def factors(self, situation: Situation) -> Factors:
        """By the exact criterion, which is the quickest."""
        if situation not in self.seen:
            slab = build_slab(self.slab.study, situation)
            self.seen[situation] = self._solved(slab) if slab.is_variable.any() else (np.inf, np.inf)
        return self.seen[situation]

    def _solved(self, slab: SlabModel) -> Factors:
        model = ElaborateModel(slab, facets="exact", cache=self.cache)
        try:
            field = model.solve(*mean_state(slab))
        except Unbounded:
            return np.inf, np.inf
        except Infeasible:
            field = lower_at_means(model)
        if field.factor <= 0:
            lower_at_means(model)
        return float(field.factor), float(np.fmin(_design(slab, model.mechanism(field))[0], field.factor))

    def scan(self, situations: Sequence[Situation]) -> xr.Dataset:
        for count, situation in enumerate(situations, 1):
            log.info("position %d of %d", count, len(situations))
            self.factors(situation)
        return _table(situations, [self.seen[situation] for situation in situations])

    def governing(self, scans: Sequence[xr.Dataset]) -> xr.Dataset:
        """Every position tried, and in `governing` those that the analyses use: first the worst at the means."""
        for scan in scans:
            pairs = zip(scan["position_factor"].values, scan["position_design_factor"].values, strict=True)
            self.seen |= dict(zip(situations_of(scan, "situation"), pairs, strict=True))
        grid, kept = self.slab.scanned(), []
        for case, road in self.slab.roads.items():
            own = [situation for situation in grid if situation.case == case]
            if road is None:
                kept += own
                continue
            dips = [(dip, MEANS) for dip in self._dips(own, MEANS)]
            dips += [
                (dip, DESIGN) for dip in self._dips(own, DESIGN) if not _beside(own, dip, [old for old, _ in dips])
            ]
            log.info("refining %d positions", len(dips))
            found = [self._refined(road, dip, measure) for dip, measure in dips]
            worst = min(found, key=lambda situation: self.factors(situation)[MEANS])
            kept += self._with_rivals(worst, found)
        kept = sorted(dict.fromkeys(kept), key=lambda situation: self.factors(situation)[MEANS])
        kept = [situation for situation in kept if np.isfinite(self.factors(situation)[MEANS])]
        if not kept:
            raise self.slab.study.error(("loads",), "no variable load ever acts on the span; check the lanes and loads")
        tried = [*grid, *sorted(self.seen.keys() - set(grid), key=_encoded)]
        table = _table(tried, [self.factors(situation) for situation in tried])
        return table.merge(dataset({"scanned": len(grid), "governing": [_encoded(situation) for situation in kept]}))

    def _with_rivals(self, worst: Situation, found: list[Situation]) -> list[Situation]:
        """Others count if they are nearly as bad at design values, unless they fail with one that is kept."""
        ranked = sorted(found, key=lambda situation: self.factors(situation)[DESIGN])
        kept, slope = [worst], functools.cache(self._slope)
        for other in ranked:
            design = self.factors(other)[DESIGN]
            twin = any(
                slope(old) @ slope(other) > SAME_MODE and self.factors(old)[DESIGN] < 1.002 * design
                for old in kept
                if np.isfinite(design)
            )
            if design <= CLOSE * self.factors(ranked[0])[DESIGN] and not twin and self.slab.variables.names:
                kept.append(other)
        return kept

    def _slope(self, situation: Situation) -> Array:
        slab = build_slab(self.slab.study, situation)
        model = ElaborateModel(slab, facets="exact", cache=self.cache)
        return _design(slab, model.mechanism(model.solve(*mean_state(slab))))[1]

    def _dips(self, own: list[Situation], measure: int) -> list[Situation]:
        ranked = sorted(own, key=lambda situation: self.factors(situation)[measure])
        lowest = self.factors(ranked[0])[measure]
        dips = [
            situation
            for rank, situation in enumerate(ranked)
            if self.factors(situation)[measure] <= lowest + (CLOSE - 1) * abs(lowest)
            and not _beside(own, situation, ranked[:rank])
        ]
        return dips[:MAX_DIPS]

    def _refined(self, road: Road, best: Situation, measure: int) -> Situation:
        """The unloaded spans; all vehicles together, by ever smaller steps; then each vehicle alone."""

        def improve(options: Callable[[Situation], Iterator[Situation]]) -> bool:
            nonlocal best
            old = self.factors(best)[measure]
            for option in options(best):
                if self.factors(option)[measure] < old - 2e-4 * abs(old):
                    best = option
                    return True
            return False

        if any(track.pressure for track in road.arrangements[best.arrangement]):
            while improve(lambda now: _patterns(now, len(road.spans))):
                pass
        count = len(best.offsets)
        if not count:
            return best
        step = float(np.diff(road.offsets(best.arrangement))[0])
        moves = [(tuple(range(count)), step / share) for share in (2, 4, 8, 16)]
        moves += [((lane,), step / share) for share in (2, 6) for lane in range(count) if count > 1]
        for lanes, length in moves:
            while improve(partial(_moved, lanes, length)):
                pass
        while count > 1 and improve(_without_one):
            pass
        return best


def _beside(scan: list[Situation], situation: Situation, others: list[Situation]) -> bool:
    place = scan.index(situation)
    return any(
        near in others and near.arrangement == situation.arrangement for near in scan[max(place - 1, 0) : place + 2]
    )


def _patterns(now: Situation, count: int) -> Iterator[Situation]:
    """Pressure on every second span, or on one span alone."""
    spans = tuple(range(count))
    for unloaded in (spans[::2], spans[1::2], *(spans[:i] + spans[i + 1 :] for i in spans)):
        if count > 1:
            yield replace(now, unloaded=unloaded)


def _moved(lanes: tuple[int, ...], length: float, now: Situation) -> Iterator[Situation]:
    for step in (length, -length):
        offsets = (round(at + step, 3) if at is not None and i in lanes else at for i, at in enumerate(now.offsets))
        yield replace(now, offsets=tuple(offsets))


def _without_one(now: Situation) -> Iterator[Situation]:
    for lane in range(len(now.offsets)):
        yield replace(now, offsets=(*now.offsets[:lane], None, *now.offsets[lane + 1 :]))


def _design(slab: SlabModel, mechanism: Mechanism) -> tuple[float, Array]:
    """The mechanism's load factor, RANKING_BETA standard deviations down its steepest slope, and that slope."""

    def factor(u: Array) -> Array:
        x = slab.variables.joint.to_physical(u)
        work = slab.loads(x) * mechanism.work
        with np.errstate(all="ignore"):
            return (slab.capacities(x) @ mechanism.dissipation - work @ ~slab.is_variable) / (work @ slab.is_variable)

    gradient = linearise(factor, np.zeros(len(slab.variables.names)))[1]
    slope = gradient / (np.linalg.norm(gradient) or 1)
    return float(factor(-RANKING_BETA * slope[None])[0]) if slope.any() else np.nan, slope


def _encoded(situation: Situation) -> str:
    return json.dumps(astuple(situation))


def situations_of(result: xr.Dataset, name: str = "governing") -> list[Situation]:
    rows = map(json.loads, result[name].values)
    return [Situation(case, index, tuple(offsets), tuple(unloaded)) for case, index, offsets, unloaded in rows]


def _table(situations: Sequence[Situation], factors: Sequence[Factors]) -> xr.Dataset:
    means, design = np.array(factors).T
    values = {"situation": [_encoded(situation) for situation in situations]}
    return dataset(values | {"position_factor": means, "position_design_factor": design})


def governing_slabs(slab: SlabModel, cache: Cache | None) -> list[SlabModel]:
    """The whole search in one process. The first governs at the means."""
    if not slab.has_situations:
        return [slab]
    return [build_slab(slab.study, situation) for situation in situations_of(Search(slab, cache).governing([]))]


def governing_in(study: Study, results: Mapping[str, xr.Dataset]) -> list[SlabModel]:
    """The same, from a workflow's results."""
    if "positions" not in results:
        return [build_slab(study)]
    return [build_slab(study, situation) for situation in situations_of(results["positions"])]


def describe(slab: SlabModel) -> str:
    """A situation in words."""
    situation, road = slab.situation, slab.roads[slab.situation.case]
    words = [f"case {situation.case}"] if situation.case else []
    for track, offset in zip(road.vehicles(situation.arrangement) if road else [], situation.offsets, strict=False):
        x, y = slab.deck.origin + track.middle + (offset or 0) * track.direction
        words.append(
            f"{track.name} without its vehicle" if offset is None else f"{track.name} centred at ({x:.2f}, {y:.2f})"
        )
    if situation.unloaded:
        words.append(f"no lane pressure on span {', '.join(str(span + 1) for span in situation.unloaded)}")
    return "; ".join(words) or "lane pressure on all spans"

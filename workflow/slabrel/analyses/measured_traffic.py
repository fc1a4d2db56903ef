"""From a record of traffic to the distribution of the greatest load, as a share of the study's own traffic."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import xarray as xr
from scipy import special

from slabrel.analyses.record_surfaces import bare_loads, chosen, influence_lines, with_lorries
from slabrel.analyses.record_weeks import keep_the_heaviest, silent_lanes
from slabrel.arrays import Array
from slabrel.failure.bending.storing import Solvers
from slabrel.findings import Finding, Kind
from slabrel.mechanics.traffic.crossings import full_weeks
from slabrel.mechanics.traffic.lanes import Lane, Way, beside
from slabrel.mechanics.traffic.meetings import Maxima, weekly_maxima
from slabrel.model.building import build_slab
from slabrel.model.loads.traffic import notional_lanes
from slabrel.model.period import changes_with_time
from slabrel.model.slab import SlabModel
from slabrel.model.varying import in_case
from slabrel.probability.extremes import Either, Tail, fit_maxima
from slabrel.readers.traffic.records import Record, read_record
from slabrel.store.datasets import dataset
from slabrel.study.schema import Study
from slabrel.text import suggestion

KEY = ("evidence", "traffic", 0)
WEEKS = 365.25 / 7
LEAST_WEEKS, ENOUGH_WEEKS = 6, 26
YEARS = np.geomspace(0.25 / WEEKS, 1000, 60)  # return periods of the plot
LATER = 6  # the most later times at which the record is fitted again
CHANCE = 0.01  # below which the record contradicts what is assumed of it
Fitted = dict[str, tuple[Array, Tail]]  # a surface's name -> its weekly maxima, and their fit


def measured_traffic(
    study: Study, solvers: Solvers, closed: Mapping[str, Collection[str]] = {}, times: Collection[float] = ()
) -> xr.Dataset:
    """The surface on which the site's traffic is the greatest share gives the distribution for all.

    `closed` has for each load case the labels of the record's lanes that are empty in it. `times` are the later
    years that will be asked about, since deterioration can make another surface govern.
    """
    (item,) = study.evidence.traffic
    columns = {str(key): own for key, own in item.columns.items()}
    record = read_record(study.data_file((*KEY, "file"), item.file), columns, item.decimal, item.header, item.widths)
    labels = {label.casefold(): label for label in item.lanes}
    for label in (own for own in record.lanes if own.casefold() not in labels):
        raise study.error(
            (*KEY, "lanes"), f"the record has a lane '{label}'; add its line, or {suggestion(label, item.lanes)}"
        )
    week = full_weeks(record.time)[0]
    if (weeks := int(week.max()) + 1) < LEAST_WEEKS:
        raise study.error(
            (*KEY, "file"), f"it has {weeks} full weeks, and a fit needs {LEAST_WEEKS}; record for longer"
        )
    notes = [*silent_lanes(record, week), *keep_the_heaviest(record, week)]
    driven = {number: labels[record.lanes[number].casefold()] for number in np.unique(record.lane[week >= 0]).tolist()}
    cases = {
        case: {number: label for number, label in driven.items() if label not in closed.get(case, ())}
        for case in study.loads.cases or [""]
        if (traffic := study.loads.traffic_of(case)) and traffic.has_factor(item.variable)
    }
    slabs = {case: build_slab(in_case(study, case)) for case in cases}
    warnings = list[Finding | str]([*record.warnings, *notes])
    warnings += [own for case, slab in slabs.items() for own in _of_the_lanes(slab, list(cases[case].values()))]

    def fitted_to(slabs: Mapping[str, SlabModel]) -> Fitted:
        found = Fitted()
        for case, slab in slabs.items():
            alike = [own for name, own in slabs.items() if cases[name] == cases[case] and _are_alike(study, name, case)]
            prefix = f"case {case}, " * (len(study.loads.cases) > 1)
            found |= {prefix + n: own for n, own in _crossed(slab, alike, record, week, cases[case], solvers).items()}
        return found

    if not (fitted := fitted_to(slabs)):
        raise study.error((*KEY, "lanes"), "none of these lanes loads the span; check their points")
    values = _governing(fitted, period := study.analysis.reference_period)
    warnings += _of_the_cases(study, fitted, cases)
    if any(changes_with_time(study, slab.used) for slab in slabs.values()):
        ends = sorted({own + period * (period > 1) for own in (study.time, *times) if own >= study.time} - {study.time})
        ends = [
            ends[own] for own in np.unique(np.linspace(len(ends) - 1, 0, min(len(ends), LATER)).round().astype(int))
        ]
        then = ({case: build_slab(in_case(study.at_time(end), case)) for case in cases} for end in ends)
        values |= _later(values, study.time, ends, [_governing(fitted_to(own) or fitted, period) for own in then])
    values |= {
        "vehicles_read": record.read,
        "vehicles_used": int((week >= 0).sum()),
        "measured_variable": item.variable,
    }
    rules = {rule: len(rows) for rule, rows in record.dropped.items()} | {"outside a full week": int((week < 0).sum())}
    values |= {"rule": list(rules), "vehicles_dropped": list(rules.values())}
    values["dropped_rows"] = [", ".join(map(str, record.dropped.get(rule, [])[:8])) for rule in rules]
    if weeks < ENOUGH_WEEKS:
        warnings.append(Kind.SHORT_RECORD(weeks=weeks))
    if values["chance_of_greatest"] < CHANCE:
        greatest = f"the record's greatest week, {values['weekly_share'].max():.2f}, a chance of under 1 %"
        warnings.append(f"The fit gives {greatest}, so it misses the tail. Treat such vehicles as a load case.")
    return dataset(values, warnings)


def _are_alike(study: Study, first: str, second: str) -> bool:
    """Whether two cases differ in their vehicles alone, so that under the recorded traffic they are one."""

    def rest(case: str) -> tuple:
        traffic = study.loads.traffic_of(case)
        assert traffic
        return study.loads.cases[case].variable, traffic.static_factor, traffic.dynamic, traffic.spread

    return first == second or rest(first) == rest(second)


def _of_the_cases(study: Study, fitted: Fitted, cases: Collection[str]) -> Iterator[str]:
    period = study.analysis.reference_period
    means = {name: float(np.median(fit.mean_of(period))) for name, (_, fit) in fitted.items()}
    shares = {
        case: max((own for name, own in means.items() if name.startswith(f"case {case}, ")), default=0)
        for case in cases
    }
    least, most = min(shares, key=shares.__getitem__), max(shares, key=shares.__getitem__)
    if 0 < shares[least] < shares[most] / 1.2 and not _are_alike(study, least, most):
        yield (
            f"The record is {shares[most]:.2f} of the traffic of case {most}, and only {shares[least]:.2f} of that "
            f"of case {least}. The greater serves both, so beta may be needlessly low. Give them the same vehicles."
        )


def _later(
    now: Mapping[str, Any], start: float, times: Sequence[float], fits: Sequence[Mapping[str, Any]]
) -> dict[str, Any]:
    """Up to each time, the worse of its fit and the one before. Nothing, where today's fit is as bad as any."""

    def level(fit: Mapping[str, Any]) -> float:
        return float(fit["share_in_1000_years"][:, 1].max())

    worse = [max(pair, key=level) for pair in pairwise([now, *fits])]
    if max(map(level, worse), default=0) < 1.01 * level(now):
        return {}
    return {"fit_from": start, "fit_time": times} | {
        f"later_{key}": [own[f"fit_{key}"] for own in worse] for key in ("mean", "root")
    }


def _of_the_lanes(slab: SlabModel, labels: Sequence[str]) -> Iterator[Finding | str]:
    (item,), road = slab.study.evidence.traffic, slab.road
    assert road
    for label in labels:
        start, end = np.array(item.lanes[label]) - slab.deck.origin
        way = Way(start, (end - start) / np.linalg.norm(end - start), 0.0, (Lane(label, 0.0),))
        if (share := beside(slab.deck.shape, way, [-item.track / 2, item.track / 2], 1e-3)) > 0.999:
            raise slab.study.error((*KEY, "lanes", label), "this lane misses the deck; check its points")
        if share > 0.02:
            yield f"{share:.0%} of the weight in the record's lane {label} is beside the deck, and is left out."
    silent, model = [own for own in item.lanes if own not in labels], road.traffic.load_model_1
    # A carriageway is often marked with fewer lanes than Load Model 1 finds room for.
    count = min(notional_lanes(model.width)[0], 2) if model else 0
    count += sum(bool(own.vehicle) for own in road.traffic.lanes or ())
    if len(labels) < (count := max(count, len(labels) + len(silent))):
        none = f", and no vehicle in lane {' or '.join(silent)}" * bool(silent)
        yield Kind.UNMEASURED_LANES(measured=len(labels), lanes=count, silent=none)
    if road.traffic.dynamic_factor is None:
        yield Kind.NOT_DYNAMIC(name="The record of traffic", lane="")


def _crossed(
    slab: SlabModel, alike: Sequence[SlabModel], record: Record, week: Array, lanes: Mapping[int, str], solvers: Solvers
) -> Fitted:
    """`lanes` has the label of each of the record's lanes that is to count, by its number."""
    (item,), kept = slab.study.evidence.traffic, (week >= 0) & np.isin(record.lane, list(lanes))
    if not lanes:
        return {}
    heaviest = [int(np.argmax(record.loads.sum(axis=1) * kept * (record.lane == number))) for number in lanes]
    lines = [item.lanes[label] for label in lanes.values()]
    lorries = list(zip(lines, record.behind[heaviest], record.loads[heaviest], strict=True))
    fitted = Fitted()
    if surfaces := list(chosen(slab, with_lorries(slab, lorries, item.track), solvers, alike)):
        vehicles = record.time, np.searchsorted(list(lanes), record.lane), record.speed, record.loads, record.behind
        influences = [influence_lines(slab, surfaces, line, item.track) for line in lines]
        maxima = weekly_maxima(influences, *(own[kept] for own in (*vehicles, week)))
        fitted |= {own.name: (maxima.recorded[:, i], fit_of(maxima, i)) for i, own in enumerate(surfaces)}
    wheels = np.concatenate(
        [
            bare_loads(own)[[load for _, lane in own.road.layout.lanes for load in lane.loads]]
            for own in alike
            if own.road
        ]
    )
    if slab.study.checks.punching and len(wheels):
        shares = np.zeros(week.max() + 1)
        np.maximum.at(shares, week[kept], record.loads[kept].max(axis=1) / 2 / wheels.max())
        fitted["the heaviest wheel"] = shares, fit_maxima(shares, WEEKS)
    return fitted


def fit_of(maxima: Maxima, surface: int) -> Tail:
    """Of lorries in one lane and of meetings, each apart; unless those that really met were worse than by chance."""
    recorded, alone, meeting = (own[:, surface] for own in maxima[:3])
    worst = int(((recorded > alone) & (recorded >= meeting)).sum())
    if maxima.weeks < 2 or special.bdtrc(worst - 1, len(recorded), 1 / maxima.weeks) < CHANCE:
        return fit_maxima(recorded, WEEKS)
    return Either.of([fit_maxima(alone, WEEKS), fit_maxima(meeting, WEEKS / maxima.weeks)], recorded, WEEKS)


def _governing(fitted: Fitted, period: float) -> dict[str, Any]:
    far = np.array([fit.return_levels(YEARS[-1:])[:, 0] for _, fit in fitted.values()])
    name = list(fitted)[int(far[:, 1].argmax())]
    weekly, worst = fitted[name]
    mean, root = worst.as_gumbel(period)
    values: dict[str, Any] = {"surface": list(fitted), "governing_surface": name, "share_in_1000_years": far}
    values |= {"share_in_period": [fit.mean_of(period) for _, fit in fitted.values()], "weekly_share": weekly}
    values |= {"chance_of_greatest": worst.chance_of_greatest, "fit_mean": mean, "fit_root": root}
    return values | {"return_period": YEARS, "return_share": worst.return_levels(YEARS)}

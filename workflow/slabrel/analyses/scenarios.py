"""A study as the public interface takes it: with the findings of its files, and the traffic that its record gives."""

from collections.abc import Sequence

from slabrel.assessment.assessment import Assessment
from slabrel.assessment.scenario import Scenario
from slabrel.errors import StudyError
from slabrel.failure.bending.storing import Solvers
from slabrel.findings import Finding
from slabrel.model.questions import Line, Placing, abreast, lies_in, with_placings
from slabrel.model.validation import reading_warnings
from slabrel.model.variables.traffic_fit import as_given, is_measured, with_measured
from slabrel.store.datasets import findings_of
from slabrel.study.expressions import parse
from slabrel.study.loads import Lane, WeighedLane
from slabrel.study.schema import Study


def assessed(
    study: Study, solvers: Solvers | None = None, record: bool = True, times: Sequence[float] = ()
) -> Assessment:
    solvers, findings = solvers or Solvers(), tuple(map(Finding.of, reading_warnings(study)))
    scenario = with_record(study, solvers, times) if record else Scenario(study)
    return Assessment(Scenario(scenario.study, findings=findings + scenario.findings), solvers)


def with_record(study: Study, solvers: Solvers, times: Sequence[float] = ()) -> Scenario:
    """With the findings of the fit, if it is made now."""
    if not study.evidence.traffic or is_measured(study):
        return Scenario(study)
    from slabrel.analyses.measured_traffic import measured_traffic

    fit = measured_traffic(study, solvers, times=times)
    return Scenario(with_measured(study, fit), findings=tuple(findings_of(fit)))


def with_other_lanes(study: Study, placings: Sequence[Placing], solvers: Solvers) -> tuple[Study, list[Placing]] | None:
    """With the record fitted to the lanes that a permitted vehicle leaves. None if the record measures no others."""
    (item,), beside, others, closed = study.evidence.traffic, [], [], {}
    for placing in placings:
        lanes, taken = placing.traffic.lanes or [], [lane for lane in placing.displaced if not lane.within]
        if any(item.variable in parse(own.overload).names for own in lanes if isinstance(own, WeighedLane)):
            return None
        if placing.traffic.has_factor(item.variable):
            free = {own: line for own, line in item.lanes.items() if not any(lies_in(line, lane) for lane in taken)}
            closed[placing.label] = item.lanes.keys() - free.keys()
            placing = _with_lanes(placing, [*lanes, *_stand_ins(study, placing, list(free.values()))])
            rest = [lane for lane in placing.traffic.lanes or () if not isinstance(lane, WeighedLane)]
            others += [_with_lanes(placing, rest)] * bool(placing.traffic.load_model_1 or any(o.vehicle for o in rest))
        beside.append(placing)
    if not others:
        return None
    from slabrel.analyses.measured_traffic import measured_traffic

    try:
        fit = measured_traffic(with_placings(as_given(study), others), solvers, closed)
    except StudyError:  # it has no vehicle in those lanes, as the fit of the whole says
        return None
    return with_measured(as_given(study), fit), beside


def _with_lanes(placing: Placing, lanes: list[Lane]) -> Placing:
    return placing._replace(traffic=placing.traffic.model_copy(update={"lanes": lanes}))


def _stand_ins(study: Study, placing: Placing, lines: Sequence[Line]) -> list[Lane]:
    """Lanes with the study's vehicle, for those of the record in which the study has none."""
    lanes = [lane for lane in placing.traffic.lanes or () if lane.vehicle]
    if placing.traffic.load_model_1:
        return []
    others = [lane for lane in lanes if not isinstance(lane, WeighedLane)]
    missing = [line for line in lines if not any(lies_in(line, lane) for lane in others)]
    if (host := next(iter([*placing.displaced, *others]), None)) is None:
        return []
    added = []
    if host.within and (inside := [line for line in missing if lies_in(line, host)]):
        missing = [line for line in missing if line not in inside]
        added = [host] * (abreast(host.within, study.vehicles[str(host.vehicle)]) > 1)
    return added + [Lane(line=line, vehicle=host.vehicle, wander=False) for line in missing]

"""A study as the public interface takes it: with the findings of its files, and the traffic that its record gives."""

from collections.abc import Sequence

from slabrel.assessment.assessment import Assessment
from slabrel.assessment.scenario import Scenario
from slabrel.errors import StudyError
from slabrel.failure.bending.storing import Solvers
from slabrel.findings import Finding
from slabrel.model.questions import Placing, lies_in, with_placings
from slabrel.model.validation import reading_warnings
from slabrel.model.variables.traffic_fit import as_given, is_measured, with_measured
from slabrel.store.datasets import findings_of
from slabrel.study.expressions import parse
from slabrel.study.loads import WeighedLane
from slabrel.study.schema import Study


def assessed(study: Study, solvers: Solvers | None = None, record: bool = True) -> Assessment:
    solvers, findings = solvers or Solvers(), tuple(map(Finding.of, reading_warnings(study)))
    scenario = with_record(study, solvers) if record else Scenario(study)
    return Assessment(Scenario(scenario.study, findings=findings + scenario.findings), solvers)


def with_record(study: Study, solvers: Solvers) -> Scenario:
    """With the findings of the fit, if it is made now."""
    if not study.evidence.traffic or is_measured(study):
        return Scenario(study)
    from slabrel.analyses.measured_traffic import measured_traffic

    fit = measured_traffic(study, solvers)
    return Scenario(with_measured(study, fit), findings=tuple(findings_of(fit)))


def with_other_lanes(study: Study, placings: Sequence[Placing], solvers: Solvers) -> Study | None:
    """With the record fitted to the lanes that a permitted vehicle leaves. None if the record measures no others."""
    others, closed = [], {}
    for item, placing in ((item, placing) for item in study.evidence.traffic for placing in placings):
        traffic, taken = placing.traffic, [lane for lane in placing.displaced if not lane.within]
        lanes = [lane for lane in traffic.lanes or () if not isinstance(lane, WeighedLane)]
        if any(
            item.variable in parse(own.overload).names for own in traffic.lanes or () if isinstance(own, WeighedLane)
        ):
            return None
        if traffic.static_factor == item.variable and (traffic.load_model_1 or any(lane.vehicle for lane in lanes)):
            others.append(placing._replace(traffic=traffic.model_copy(update={"lanes": lanes})))
            closed[placing.label] = [
                own for own, line in item.lanes.items() if any(lies_in(line, one) for one in taken)
            ]
    if not others:
        return None
    from slabrel.analyses.measured_traffic import measured_traffic

    try:
        return with_measured(as_given(study), measured_traffic(with_placings(as_given(study), others), solvers, closed))
    except StudyError:  # it has no vehicle in those lanes, as the fit of the whole says
        return None

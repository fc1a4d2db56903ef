"""A study as the public interface takes it: with the findings of its files, and the traffic that its record gives."""

from slabrel.assessment.assessment import Assessment
from slabrel.assessment.scenario import Scenario
from slabrel.failure.bending.storing import Solvers
from slabrel.findings import Finding
from slabrel.model.validation import reading_warnings
from slabrel.model.variables.traffic_fit import is_measured, with_measured
from slabrel.store.datasets import findings_of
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

"""A study as the public interface takes it: with the findings of its files, and the traffic that its record gives."""

from slabrel.assessment.assessment import Assessment
from slabrel.assessment.scenario import Scenario
from slabrel.failure.bending.storing import Solvers
from slabrel.findings import Finding
from slabrel.model.validation import reading_warnings
from slabrel.model.variables.traffic_fit import with_measured
from slabrel.store.datasets import findings_of
from slabrel.study.schema import Study


def assessed(study: Study, solvers: Solvers | None = None, record: bool = True) -> Assessment:
    solvers, findings = solvers or Solvers(), list(map(Finding.of, reading_warnings(study)))
    if record and study.evidence.traffic:
        from slabrel.analyses.measured_traffic import measured_traffic

        fit = measured_traffic(study, solvers)
        study, findings = with_measured(study, fit), findings + findings_of(fit)
    return Assessment(Scenario(study, findings=tuple(findings)), solvers)

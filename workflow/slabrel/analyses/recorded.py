"""A study as the analyses of the public interface take it: with the distribution that its record of traffic gives."""

from slabrel.failure.bending.finite_elements import Memory
from slabrel.model.validation import reading_warnings
from slabrel.model.variables.traffic_fit import with_measured
from slabrel.store.datasets import warnings_of
from slabrel.study.schema import Study


def with_record(study: Study) -> tuple[Study, list[str]]:
    """And the warnings from reading its files."""
    if not study.evidence.traffic:
        return study, reading_warnings(study)
    from slabrel.analyses.measured_traffic import measured_traffic

    fit = measured_traffic(study, None, Memory())
    return with_measured(study, fit), [*reading_warnings(study), *warnings_of(fit)]

"""All that a question is about."""

from dataclasses import dataclass, replace

from slabrel.findings import Finding
from slabrel.model.varying import with_value
from slabrel.study.schema import Study


@dataclass(frozen=True)
class Scenario:
    """A question changes it by `replace`, or by a method here, so that what it does not name is kept."""

    study: Study  # the variables with their evidence, the period and year, the load cases and their lanes, the factors
    load_factor: float = 1.0  # on the variable loads
    before: Study | None = None  # as it was when it survived its tests, if it has been changed since
    instant: bool = False  # whether only the weakest state of the period counts, with no credit for what was survived
    findings: tuple[Finding, ...] = ()  # from reading its files and its record of traffic

    def loaded(self, load_factor: float) -> "Scenario":
        return replace(self, load_factor=float(load_factor))

    def at_time(self, time: float) -> "Scenario":
        return replace(self, study=self.study.at_time(time))

    def supposing(self, parameter: str, value: float) -> "Scenario":
        """As if a constant, or a distribution's parameter, had always had this value."""
        return replace(self, study=with_value(self.study, parameter, value))

    def changing(self, parameter: str, value: float) -> "Scenario":
        """With this value from now on, as after strengthening. What was survived was survived with the old one."""
        return replace(self.supposing(parameter, value), before=self.before or self.study)

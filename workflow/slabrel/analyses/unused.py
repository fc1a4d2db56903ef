"""The inputs of a study that an answer does not use, each with the reason."""

from collections.abc import Iterator
from typing import Any

from slabrel.model.slab import SlabModel
from slabrel.model.variables.joint import names_behind
from slabrel.study.expressions import parse
from slabrel.study.reading import dotted
from slabrel.study.schema import Distribution, Study

Unused = dict[str, str]  # key -> reason
FACTORS = "left to the partial factors"


def _given(part: Any, key: str) -> Any:
    """A stage has only the keys that it reads."""
    return vars(part).get(key)


def _of_any(study: Study, slab: SlabModel, checks: list[str]) -> Iterator[tuple[str, str]]:
    """`slab` is that of the answer, whose loads may differ from the study's."""
    for name in (name for name in study.checks.modes if name not in checks):
        yield f"checks.{name}", "another limit state"
    entering = names_behind(slab.study, slab.used) | {*slab.variables.names}
    for name, own in study.variables.items():
        if isinstance(own, Distribution) and name not in entering and not name.endswith("_prior"):
            yield f"variables.{name}", "not part of this situation"


def by_beta(study: Study, slab: SlabModel, checks: list[str], has_target: bool = False) -> Unused:
    found = dict(_of_any(study, slab, checks))
    if _given(study.analysis, "partial_factors"):
        found["analysis.partial_factors"] = "beta takes no partial factors"
    if not has_target and _given(study.analysis, "target_beta"):
        found["analysis.target_beta"] = "beta is only compared with it"
    for key, item in study.evidence.items("traffic").items():
        if f"variables.{item.variable}" in found or f"variables.{item.variable}_peak" in found:
            found[dotted(("evidence", *key))] = "none of the traffic that it measured is on the bridge"
        else:
            found[f"variables.{item.variable}"] = "replaced by the record"
    return {key: reason for key, reason in found.items() if not _is_fitted(study, key)}


def by_code(study: Study, slab: SlabModel, at_means: list[str]) -> Unused:
    """`at_means` are the variables whose characteristic value is their mean."""
    found = dict(_of_any(study, slab, study.checks.series))
    found |= {f"variables.{name}.sd": "taken at the mean" for name in at_means if name in study.variables}
    for name in study.checks.series:
        behind = names_behind(study, [parse(study.checks.modes[name].uncertainty)])
        found |= {f"variables.{own}": FACTORS for own in behind if f"variables.{own}" in found}
    found |= {dotted(("evidence", *key)): FACTORS for key in study.evidence.items("traffic", "survived")}
    if _given(study, "correlation"):
        found["correlation"] = "each variable takes its own characteristic value"
    if _given(study.analysis, "target_beta"):
        found["analysis.target_beta"] = FACTORS
    return {key: reason for key, reason in found.items() if not _is_fitted(study, key)}


def _is_fitted(study: Study, key: str) -> bool:
    """Whether it is one of the variables that a record adds."""
    return any(
        key.removeprefix(f"variables.{own.variable}_") in ("peak", "fit_1", "fit_2") for own in study.evidence.traffic
    )

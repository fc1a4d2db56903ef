"""Which stages a study has, and a fingerprint of all that each of them reads."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import shapely

from slabrel.assessment.loading import check
from slabrel.assessment.slab import SlabModel
from slabrel.errors import StudyError
from slabrel.mechanics.meshing import estimated_triangles
from slabrel.output.provenance import PRESENTATION, code_hash
from slabrel.study.expressions import NAME
from slabrel.study.schema import Study, read_study

# Stages whose result is not <stage>.nc.
OUTPUTS = {"check": ".checked", "figures": "figures", "summary": "summary.json"}


@dataclass(frozen=True)
class Plan:
    """A study that cannot be read has the one stage `check`, which reports why."""

    path: Path
    fingerprints: dict[str, str] = field(default_factory=lambda: {"check": "-"})
    triangles: float = 0.0


def output_of(stage: str) -> str:
    return OUTPUTS.get(stage, f"{stage}.nc")


def plan_study(path: Path) -> Plan:
    try:
        study = read_study(path)
        slab = check(study)
    except StudyError:
        return Plan(path)
    return Plan(path, fingerprints(study, slab), estimated_triangles(slab.deck, slab.mesh_size) if slab else 0)


def fingerprints(study: Study, slab: SlabModel | None) -> dict[str, str]:
    reads: dict[str, Any] = {}
    analysis = study.analysis
    if slab:
        deck = slab.deck
        reads["mesh"] = [shapely.to_wkb(deck.shapes(), hex=True).tolist(), deck.origin.tolist(), slab.mesh_size]
        model = _with_variables(study, study.model_dump(include={"slab", "loads"})), analysis.facets, reads["mesh"]
        reads["capacity"] = model
        if slab.variables.names:
            reads["levels"] = reads["effectivity"] = reads["taylor"] = model, analysis.load_factors
            reads["direct"] = model, analysis.load_factors, study.target()
    named = study.model_dump(include={"variables", "correlation", "limit_states", "evidence"}), analysis.seed
    if study.limit_states:
        reads["limit_states"] = named
    for stage, key in (("sweeps", "sweeps"), ("inverse", "solve_for")):
        if getattr(analysis, key):
            reads[stage] = named, reads.get("capacity"), analysis.model_dump(include={key}), study.target()
    computing = code_hash(without=PRESENTATION)
    prints = {stage: _digest(computing, part) for stage, part in reads.items()}
    whole = _digest(code_hash(), study.model_dump(), study.source.warnings, prints)
    return prints | {"figures": whole, "summary": whole}


def _with_variables(study: Study, part: Any) -> Any:
    """A part of the study, with the definition and correlations of every variable that it names, however indirectly."""
    definitions = study.model_dump(include={"variables"}, exclude={"variables": {"__all__": {"description"}}})
    needed: dict[str, Any] = {}
    pending = [part]
    while pending:
        for name in set(NAME.findall(json.dumps(pending.pop(), ensure_ascii=False))) - needed.keys():
            if name in study.variables:
                needed[name] = definitions["variables"][name], [row for row in study.correlation if name in row]
                pending.append(needed[name])
    return part, [(name, needed[name]) for name in study.variables if name in needed]


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()[:16]

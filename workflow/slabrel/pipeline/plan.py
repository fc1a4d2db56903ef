"""Which stages a study has, and a fingerprint of all that each of them reads."""

import hashlib
import json
import math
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

POSITIONS_PER_JOB, MAX_BATCHES = 12, 32
# Stages whose result is not <stage>.nc.
OUTPUTS = {"check": ".checked", "figures": "figures", "summary": "summary.json"}


@dataclass(frozen=True)
class Plan:
    """A study that cannot be read has the one stage `check`, which reports why."""

    path: Path
    fingerprints: dict[str, str] = field(default_factory=lambda: {"check": "-"})
    triangles: float = 0.0
    batches: dict[str, int] = field(default_factory=dict)  # of the stages that run as several jobs

    def outputs(self, stage: str) -> list[str]:
        if stage in self.batches:
            return [f"{stage}/{batch}.nc" for batch in range(self.batches[stage])]
        return [output_of(stage)] if stage in self.fingerprints else []


def output_of(stage: str) -> str:
    return OUTPUTS.get(stage, f"{stage}.nc")


def plan_study(path: Path) -> Plan:
    try:
        study = read_study(path)
        slab = check(study)
    except StudyError:
        return Plan(path)
    if slab is None:
        return Plan(path, fingerprints(study, slab))
    triangles = max(estimated_triangles(slab.deck, slab.mesh_size), 2000 * bool(study.analysis.gap))
    batches = {"scan": scan_batches(slab)} if slab.has_situations else {}
    return Plan(path, fingerprints(study, slab), triangles, batches)


def scan_batches(slab: SlabModel) -> int:
    from slabrel.assessment.positions import scanned

    return min(math.ceil(len(scanned(slab)) / POSITIONS_PER_JOB), MAX_BATCHES)


def fingerprints(study: Study, slab: SlabModel | None) -> dict[str, str]:
    reads: dict[str, Any] = {}
    analysis = study.analysis
    if slab:
        deck = slab.deck
        reads["mesh"] = [shapely.to_wkb(deck.shapes(), hex=True).tolist(), deck.origin.tolist(), slab.mesh_size]
        inputs = _with_variables(study, study.model_dump(include={"slab", "loads", "vehicles"})), reads["mesh"]
        if slab.has_situations:
            reads["scan"] = reads["positions"] = inputs
        if slab.has_situations or analysis.gap:
            reads["mesh"] = inputs, analysis.gap
        reads["capacity"] = model = inputs, analysis.criterion, analysis.gap
        if slab.variables.names:
            reads["levels"] = reads["effectivity"] = reads["taylor"] = model, analysis.load_factors
            reads["direct"] = model, analysis.load_factors, study.target()
            reads["patterns"] = reads["levels"]
            if analysis.gap:
                reads["upper"] = reads["direct"]
            if analysis.compare_models:
                reads["models"] = model, analysis.averaging_width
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

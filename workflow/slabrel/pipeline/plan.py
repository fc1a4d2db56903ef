"""Which stages a study has, and a fingerprint of all that each of them reads."""

import hashlib
import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import shapely

from slabrel.errors import StudyError
from slabrel.failure.traffic.starts import Spans
from slabrel.mechanics.meshing import estimated_triangles
from slabrel.model.building import build_cases
from slabrel.model.slab import SlabModel
from slabrel.model.validation import check
from slabrel.store.provenance import PRESENTATION, code_hash
from slabrel.study.evidence import SurvivedLoad
from slabrel.study.expressions import NAME
from slabrel.study.schema import Study, read_study

# Stages that run as several jobs -> the items for each. The cores play no part, so they cannot change a result.
BATCHED = {"scan": 16, "years": 4, "trials": 3, "options": 2, "draws": 1}
MAX_BATCHES = 32
# Stages whose result is not <stage>.nc.
OUTPUTS = {"check": ".checked", "figures": "figures", "summary": "summary.json", "report": "report.html"}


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
    triangles = max(estimated_triangles(slab.deck, slab.mesh_size), 2000 * bool(study.analysis.gap)) if slab else 0
    prints = fingerprints(study, slab)
    return Plan(
        path, prints, triangles, {stage: batch_count(study, slab, stage) for stage in BATCHED if stage in prints}
    )


def batch_count(study: Study, slab: SlabModel | None, stage: str) -> int:
    items = 4
    if stage == "scan" and slab:
        items = max((len(Spans(case).starts()) for case in build_cases(slab) if case.road), default=1)
    elif stage == "years" and study.life:
        items = len(study.life.times)
    elif stage == "trials":
        items = len(set(study.analysis.test_loads or range(6)))
    elif stage == "options" and study.decision:
        items = len(set(study.decision.load_factors))
    elif stage == "draws" and study.analysis.sampling:
        items = max(items, (study.analysis.sampling.solves or 0) // 100)
    return min(math.ceil(items / BATCHED[stage]), MAX_BATCHES)


def fingerprints(study: Study, slab: SlabModel | None) -> dict[str, str]:
    reads: dict[str, Any] = {}
    analysis = study.analysis
    tables = {str(key): _file_hash(path) for key, path in study.source.data.items() if key[0] != "slab"}
    evidence = _with_variables(study, study.model_dump(include={"evidence", "life"})), sorted(tables.items())
    if study.life:
        evidence[0][0]["life"] = {"age": study.life.age, "built": study.life.built}
    if slab:
        deck = slab.deck
        reads["mesh"] = [shapely.to_wkb(deck.shapes(), hex=True).tolist(), deck.origin.tolist(), slab.mesh_size]
        given = study.model_dump(include={"slab", "loads", "vehicles", "checks"})
        names = sorted({name for expression in slab.used for name in expression.names})  # a preset's are not in `given`
        inputs = _with_variables(study, [given, names]), reads["mesh"], evidence
        if slab.has_situations:
            reads["scan"], reads["positions"] = inputs, (inputs, analysis.gap)
        if slab.has_situations or analysis.gap:
            reads["mesh"] = inputs, analysis.gap
        reads["capacity"] = model = inputs, analysis.criterion, analysis.gap
        if slab.variables.names:
            reads["levels"] = reads["effectivity"] = reads["taylor"] = model, analysis.load_factors
            reads["direct"] = model, analysis.load_factors, study.target()
            reads["patterns"] = reads["levels"]
            options = analysis.model_dump(include={"seed", "averaging_width", "target_beta", "reference_period"})
            reads["rating"] = model, options
            if analysis.test_loads or any(isinstance(item, SurvivedLoad) for item in study.evidence.survived):
                reads["trials"] = reads["proof"] = reads["rating"], analysis.test_loads
            if study.decision:
                costs = _with_variables(study, study.decision.model_dump())
                reads["options"] = reads["decision"] = reads["rating"], costs
            if analysis.sampling or study.fields:
                sampling = analysis.model_dump(include={"sampling"})
                reads["control"] = reads["draws"] = reads["sampling"] = reads["rating"], reads["direct"], sampling
            if analysis.gap:
                reads["upper"] = reads["direct"]
            if analysis.compare_models:
                reads["models"] = model, analysis.averaging_width
    named = study.model_dump(include={"variables", "correlation", "limit_states"}), evidence, analysis.seed
    if study.limit_states:
        reads["limit_states"] = named
    if study.limit_states or "rating" in reads:
        every = named, reads.get("rating"), analysis.target_beta, analysis.reference_period
        if study.life and len(study.life.times) > 1:
            reads["years"] = reads["profile"] = every, study.life.model_dump()
        if study.evidence.items():
            reads["evidence"] = every
    for stage, key in (("sweeps", "sweeps"), ("inverse", "solve_for")):
        if getattr(analysis, key):
            reads[stage] = named, reads.get("rating"), analysis.model_dump(include={key}), study.target()
    computing = code_hash(without=PRESENTATION)
    prints = {stage: _digest(computing, part) for stage, part in reads.items()}
    whole = _digest(code_hash(), study.model_dump(), study.source.warnings, prints)
    return prints | {"figures": whole, "summary": whole, "report": whole}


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


def _file_hash(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _digest(*parts: Any) -> str:
    return hashlib.sha256(json.dumps(parts, default=str).encode()).hexdigest()[:16]

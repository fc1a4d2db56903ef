"""The key under which each stage's result is kept, a hash of all that it is given; and running one job by it."""

import hashlib
import json
from pathlib import Path
from typing import Any

import shapely

from slabrel.model.slab import SlabModel
from slabrel.model.validation import check
from slabrel.pipeline.jobs.seals import sealing
from slabrel.pipeline.stages import STAGES
from slabrel.pipeline.stages.declaration import DECK, SOURCES
from slabrel.store.files import file_hash
from slabrel.store.provenance import PRESENTATION, code_hash
from slabrel.study.parts import data_files
from slabrel.study.schema import Study


def stage_keys(study: Study, slab: SlabModel | None, using: str | None = None) -> dict[str, str]:
    keys: dict[str, str] = {}
    for name, stage in STAGES.items():
        if not stage.when(study, slab):
            continue
        given, parts = stage.given(study, slab), stage.parts(study, slab)
        content: list[Any] = [given.model_dump_json(), [keys.get(other) for other in stage.earlier]]
        content += map(file_hash, [*data_files(given), *study.source.files * (SOURCES in parts)])
        content += (
            [code_hash("", (), using), study.source.warnings] if stage.shows else [code_hash("", PRESENTATION, using)]
        )
        if slab and DECK in parts:
            deck = slab.deck
            content += [*shapely.to_wkb(deck.shapes(), hex=True), len(deck.zones), *deck.origin, slab.mesh_size]
        keys[name] = hashlib.sha256(json.dumps(content).encode()).hexdigest()[:16]
    return keys


def run_job(
    name: str, key: str, study: Study, folder: Path, inputs: list[Path], batch: int, using: str | None = None
) -> None:
    """Compute and store one job of a stage. The key was made `using` these versions of the solvers."""
    from slabrel.model.variables.traffic_fit import with_measured
    from slabrel.pipeline.stages.job import Job
    from slabrel.store import netcdf

    if stage_keys(study, slab := check(study), using).get(name) != key:
        raise OSError("the study or the code changed during the run; run again")
    stage, given = STAGES[name], STAGES[name].given(study, slab)
    record = {"stage": name, "code": code_hash(), "fingerprint": key, "seed": study.analysis.seed}
    paths = list(dict.fromkeys((*study.source.files, *study.source.data.values())))
    names = [path.name for path in paths]
    shown = (
        own if names.count(own) == 1 else f"{path.parent.name}/{own}" for own, path in zip(names, paths, strict=True)
    )
    record |= {"files": dict(zip(shown, map(file_hash, paths), strict=True))}
    record |= {"study": study.model_dump(mode="json", exclude_defaults=True)}
    deck = (slab.deck, slab.mesh_size) if slab and DECK in stage.parts(study, slab) else None
    for path in (path for path in inputs if path.name == "measured.nc"):
        given = with_measured(given, netcdf.read(path))
    outputs = stage.outputs(batch)
    with sealing(folder, outputs, key):
        result = stage.function(Job(given, deck, folder, inputs, record, batch, stage.job_count(given)))
        if result is not None:
            netcdf.write(result, folder / outputs[0], record)

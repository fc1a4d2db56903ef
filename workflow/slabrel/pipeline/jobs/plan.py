"""Which stages and jobs a study has. A plan is kept with the results, since making one takes the numerical stack."""

import datetime
import json
import time
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from slabrel.errors import StudyError
from slabrel.pipeline.stages import STAGES
from slabrel.store.files import file_hash, write_text
from slabrel.store.provenance import code_hash

PLAN_FILE = ".plan.json"


@dataclass(frozen=True)
class Plan:
    """A study that cannot be read has no stages."""

    path: Path
    keys: dict[str, str] = field(default_factory=dict)
    jobs: dict[str, list[list[str]]] = field(default_factory=dict)  # the outputs of each job of each stage
    triangles: float = 0.0
    sources: dict[str, str] = field(default_factory=dict)  # the hash of each file read, if none changed meanwhile

    def keep(self, folder: Path) -> None:
        if self.sources:
            write_text(folder / PLAN_FILE, json.dumps(asdict(self) | {"path": _basis(self.path), "format": 1}))


def _basis(path: Path) -> list[str]:
    """What a plan depends on beside its files. A study may count years up to today."""
    return [str(path.parent.resolve() / path.name), code_hash(), datetime.date.today().isoformat()]


def kept_plan(path: Path, folder: Path) -> Plan | None:
    with suppress(OSError, ValueError, KeyError, TypeError):
        kept = json.loads((folder / PLAN_FILE).read_bytes())
        if kept["path"] == _basis(path) and all(file_hash(Path(name)) == own for name, own in kept["sources"].items()):
            return Plan(path, kept["keys"], kept["jobs"], kept["triangles"], kept["sources"])
    return None


def plan_study(path: Path) -> Plan:
    from slabrel.mechanics.mesh.meshing import estimated_triangles
    from slabrel.model.validation import check, read_whole
    from slabrel.pipeline.jobs.keys import stage_keys

    began = time.time() - 0.02  # a file's clock may tick that coarsely
    try:
        study = read_whole(path)
        slab = check(study)
    except StudyError:
        return Plan(path)
    triangles = max(estimated_triangles(slab.deck, slab.mesh_size), 2000 * bool(study.analysis.gap)) if slab else 0
    keys = stage_keys(study, slab)
    counts = {name: STAGES[name].job_count(STAGES[name].given(study, slab)) for name in keys}
    jobs = {name: list(map(STAGES[name].outputs, range(counts[name]))) for name in keys}
    files = [*study.source.files, *study.source.data.values()]
    sources = {str(file.absolute()): file_hash(file) for file in files}
    return Plan(path, keys, jobs, triangles, sources if all(file.stat().st_mtime < began for file in files) else {})

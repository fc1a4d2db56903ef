"""One zip file with the studies, their data, the code, its pinned requirements and the results, as an RO-Crate."""

import datetime
import hashlib
import json
import os
import re
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import quote

from slabrel.errors import StudyError
from slabrel.model.validation import load_study
from slabrel.pipeline.bundle import ROOT, SOURCE_FILE
from slabrel.pipeline.snakemake.run import Run, by_name
from slabrel.store.files import replacing
from slabrel.store.provenance import PACKAGE, code_hash, versions

FORMAT = 1
MANIFEST, CHECKSUMS = "archive.json", "checksums.sha256"
SEAL = b"slabrel-sha256:"  # begins the zip's comment, which ends with the hash of every byte before it
README = """Studies and their results. Start with results/*/report.html.

To check it with any slabrel:  slabrel verify .
To recompute it with the code that it holds, under Python {python}:
"""
RECOMPUTE = """\
    python -m venv ../env && ../env/bin/pip install -r requirements.txt
    ../env/bin/snakemake --cores 2 --config results=../recomputed
"""


def archive(studies: Sequence[Path], out: Path, file: Path) -> int:
    """Returns the number of studies. Their results must belong to the studies and the code as they are now."""
    known = [Path(path.read_text(encoding="utf-8")) for path in sorted(out.glob(f"*/{SOURCE_FILE}"))]
    if not (studies or known):
        raise StudyError(f"{out}: there are no results here; run the studies first, or name their folder with --out")
    if file.exists():
        raise StudyError(f"{file}: this file exists already; move it, or name another with --file")
    run = Run(by_name(studies or known), out)
    run.lock()
    sources = {name: _sources(path) for name, path in run.studies.items()}
    root = Path(os.path.commonpath([path.parent for paths in sources.values() for path in paths]))
    files = {f"studies/{path.relative_to(root).as_posix()}": path for paths in sources.values() for path in paths}
    listed = {name: f"studies/{paths[0].relative_to(root).as_posix()}" for name, paths in sources.items()}
    files |= dict(_code()) | {name: path for study in run.studies for name, path in _results(run, study)}
    manifest = {"format": FORMAT, "studies": listed, "code": code_hash(), "versions": versions()}
    texts = {MANIFEST: json.dumps(manifest, indent=1), "README.txt": README.format(**versions()) + RECOMPUTE}
    texts |= {
        "requirements.txt": _requirements(),
        "config/config.yaml": json.dumps({"studies": list(listed.values())}, ensure_ascii=False),
    }
    texts["ro-crate-metadata.json"] = json.dumps(_crate([*files, *texts, CHECKSUMS], list(listed)), indent=1)
    with replacing(file) as temporary:
        with zipfile.ZipFile(temporary, "w", zipfile.ZIP_DEFLATED) as packed:
            lines = []
            for name in sorted([*files, *texts]):
                content = files[name].read_bytes() if name in files else texts[name].encode()
                packed.writestr(name, content)
                lines.append(f"{hashlib.sha256(content).hexdigest()}  {name}\n")
            packed.writestr(CHECKSUMS, "".join(lines))
            packed.comment = SEAL + bytes(64)
        body = temporary.read_bytes()[:-64]
        temporary.write_bytes(body + hashlib.sha256(body).hexdigest().encode())
    return len(listed)


def _sources(path: Path) -> list[Path]:
    """The study first, then all that it reads."""
    source = load_study(path).source
    if absolute := [file for file in (*source.files[1:], *source.data.values()) if file.is_absolute()]:
        raise StudyError(f"{path}: it names {absolute[0]}, which would not move with the archive; give a relative path")
    return [Path(os.path.abspath(file)) for file in (*source.files, *source.data.values())]


def _under(folder: Path, prefix: str) -> Iterator[tuple[str, Path]]:
    for path in sorted(folder.rglob("*")):
        parts = path.relative_to(folder).parts
        if path.is_file() and not any(part.startswith(".") or part in ("__pycache__", "bundle") for part in parts):
            yield "/".join((prefix, *parts)), path


def _code() -> Iterator[tuple[str, Path]]:
    yield from _under(PACKAGE, "workflow/slabrel")
    yield from ((name, ROOT / name) for name in ("Snakefile", "LICENSE"))
    for name in ("rules", "envs", "profiles"):
        yield from _under(ROOT / name, name)


def _results(run: Run, study: str) -> Iterator[tuple[str, Path]]:
    """Files that an earlier version of the study left behind stay out."""
    folder, plan = run.results / study, run.plan(study)
    if not (run.summary(study) and all(path.exists() for path in run.targets([study]))):
        raise StudyError(f"{plan.path}: its results in {folder} are missing, damaged or out of date; run it first")
    if plan.keys["report"].encode() not in run.files(study, ["report"])[0].read_bytes():
        raise StudyError(f"{plan.path}: its report in {folder} is out of date; run it first")
    own = {folder / name for jobs in plan.jobs.values() for outputs in jobs for name in outputs}
    for name, path in _under(folder, f"results/{study}"):
        if path in own or path.parent in (*own, folder / "solves"):
            yield name, path


def _requirements() -> str:
    """As they are installed here, which need not be as they are pinned."""
    lines = []
    for name in re.findall(r"^([A-Za-z][\w.-]*)", (ROOT / "envs" / "requirements.txt").read_text(), re.MULTILINE):
        with suppress(metadata.PackageNotFoundError):
            lines.append(f"{name}=={metadata.version(name)}\n")
    return "".join(lines)


def _crate(names: list[str], studies: list[str]) -> dict[str, Any]:
    def links(prefix: str) -> list[dict[str, str]]:
        return [{"@id": quote(name)} for name in names if name.startswith(prefix)]

    workflow = {"@type": ["File", "SoftwareSourceCode", "ComputationalWorkflow"], "name": "slabrel"}
    workflow |= {"version": versions()["slabrel"], "programmingLanguage": "Snakemake"}
    about = {"conformsTo": {"@id": "https://w3id.org/ro/crate/1.1"}, "about": {"@id": "./"}}
    root = {"name": f"slabrel: {', '.join(studies)}", "description": "Reliability studies, with their code and results"}
    root["datePublished"] = datetime.date.today().isoformat()
    root["license"] = "Code: MIT. Studies and data: their owners' terms."
    graph: list[dict[str, Any]] = [
        {"@id": "ro-crate-metadata.json", "@type": "CreativeWork", **about},
        {"@id": "./", "@type": "Dataset", **root, "mainEntity": {"@id": "Snakefile"}, "hasPart": links("")},
        {"@id": "#run", "@type": "CreateAction", "instrument": {"@id": "Snakefile"}}
        | {"object": links("studies/"), "result": links("results/")},
        *({"@id": quote(name), "@type": "File", **(workflow if name == "Snakefile" else {})} for name in names),
    ]
    return {"@context": "https://w3id.org/ro/crate/1.1/context", "@graph": graph}

"""Checking an archive: its checksums, then its results against a fresh run. Code from the archive is never run."""

import hashlib
import json
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath
from typing import Any

import numpy as np

from slabrel.pipeline.archive import CHECKSUMS, FORMAT, MANIFEST, RECOMPUTE, SEAL
from slabrel.pipeline.snakemake.launch import launch
from slabrel.store import netcdf
from slabrel.store.files import file_hash
from slabrel.store.provenance import code_hash
from slabrel.version import __version__

MAX_BYTES = 20_000_000_000  # unpacked
# How far a recomputed value may differ: an index and a sensitivity by so much, and all else by such a share.
BETA, SAFE, ALPHA, SHARE, LOOSE_SHARE = 0.02, 0.1, 0.03, 0.002, 0.15
LOOSE = re.compile("pf|risk|cost|amount|crossing_time|design_point|^value$")
# Not results, or not unique: counts of work, histories, and fields that differ between equally good solutions.
IGNORED = re.compile(
    "^(calls|solves|modes|misses|cov|shift|u|gap|scanned|safe_states)$|^plane|residual|history|elasticity|gradient"
)
FIELDS = {"triangle", "node", "edge", "position", "picture", "draw", "hinge", "acting", "parameter", "safe"}


class Mismatch(OSError):
    """The archive is not what it says it is."""


def verify(source: Path, cores: int | None, recompute: bool = True) -> Iterator[str]:
    """Yields what was checked, and raises Mismatch at the first failure."""
    if not source.exists():
        raise Mismatch(f"{source}: no such file; give the archive, or the folder that it was unpacked into")
    with tempfile.TemporaryDirectory() as scratch:
        folder = source if source.is_dir() else _unpacked(source, Path(scratch, "archive"))
        names = _checked(folder, source)
        manifest = _json(folder / MANIFEST) if MANIFEST in names else {}
        studies = manifest.get("studies")
        if manifest.get("format") != FORMAT:
            raise Mismatch(f"{source}: this release reads archives of format {FORMAT}; this may need a later slabrel")
        if not (isinstance(studies, dict) and studies and all(path in names for path in studies.values())):
            raise Mismatch(f"{source}: {MANIFEST} does not list its studies")
        yield f"{len(names)} files match their checksums."
        if not recompute:
            return
        if other_code := manifest.get("code") != code_hash():
            yield "The archive was made with other code or libraries. It is recomputed with those installed here."
        fresh, paths = Path(scratch, "results"), [folder / path for path in studies.values()]
        if launch(paths, fresh, cores, ["--quiet", "all"]):
            raise Mismatch(f"{source}: its studies could not be recomputed")
        names = [path.stem for path in paths]
        differences = [f"{own}/{line}" for own in names for line in _compared(folder / "results" / own, fresh / own)]
        if differences:
            lines = [f"{source}: {len(differences)} results differ when recomputed", *differences[:20]]
            raise Mismatch("\n  ".join(lines) + _other_version(manifest) * other_code)
        yield f"Verified: every index is within {BETA}, and every load factor within {SHARE:.1%}, of a fresh run."


def _other_version(manifest: dict[str, Any]) -> str:
    made = manifest.get("versions")
    name = f"slabrel {made.get('slabrel')}" if isinstance(made, dict) else "slabrel"
    return (
        f"\nAnother version made these results: {name}, code {manifest.get('code')}. This is slabrel {__version__}, "
        f"code {code_hash()}; docs/upgrading.md lists the corrections that can move a result.\n"
        "The archive holds that version. If you trust it, unzip it, and in its folder run:\n" + RECOMPUTE.rstrip()
    )


def _safe(name: str) -> bool:
    parts = PurePosixPath(name).parts
    return bool(parts) and not name.startswith("/") and ".." not in parts and "\\" not in name


def _unpacked(source: Path, folder: Path) -> Path:
    """Every member becomes an ordinary file, so no link can lead out of the folder."""
    try:
        with zipfile.ZipFile(source) as packed:
            content = source.read_bytes()
            # An archive that was zipped again has no seal, and rests on its files' checksums alone.
            sealed = packed.comment or SEAL in content[-100:]
            if sealed and content[-64:] != hashlib.sha256(content[:-64]).hexdigest().encode():
                raise Mismatch(f"{source}: its bytes have changed since it was written")
            members = [member for member in packed.infolist() if not member.is_dir()]
            if unsafe := [member.filename for member in members if not _safe(member.filename)]:
                raise Mismatch(f"{source}: '{unsafe[0]}' would lie outside its folder; nothing was unpacked")
            if sum(member.file_size for member in members) > MAX_BYTES:
                raise Mismatch(f"{source}: it unpacks to more than {MAX_BYTES / 1e9:g} GB")
            for member in members:
                (folder / member.filename).parent.mkdir(parents=True, exist_ok=True)
                with packed.open(member) as inner, (folder / member.filename).open("xb") as outer:
                    shutil.copyfileobj(inner, outer)
    except (zipfile.BadZipFile, zlib.error, NotImplementedError, RuntimeError, EOFError, ValueError) as error:
        raise Mismatch(f"{source}: this is not a whole zip file ({error})") from None
    return folder


def _checked(folder: Path, source: Path) -> list[str]:
    if not (folder / CHECKSUMS).is_file():
        raise Mismatch(f"{source}: it has no {CHECKSUMS}; is it a slabrel archive?")
    listed = {}
    for line in (folder / CHECKSUMS).read_bytes().decode(errors="replace").removesuffix("\n").split("\n"):
        digest, _, name = line.partition("  ")
        path = folder / name
        if not (_safe(name) and path.is_file()) or file_hash(path) != digest:
            raise Mismatch(f"{source}: {name or CHECKSUMS} is missing, or has changed since it was archived")
        listed[name] = digest
    for part in ("studies", "results", "workflow", "rules"):
        for path in (folder / part).rglob("[!.]*"):
            name = path.relative_to(folder).as_posix()
            if path.is_file() and name not in listed and "__pycache__" not in name:
                raise Mismatch(f"{source}: {name} was added after it was archived")
    return list(listed)


def _json(path: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(path.read_bytes()))
    except (ValueError, TypeError):
        raise Mismatch(f"{path}: this is not the JSON that slabrel wrote") from None


def _agree(name: str, old: Any, new: Any) -> bool:
    old, new = np.asarray(old, dtype=float), np.asarray(new, dtype=float)
    if "alpha" in name or "correlation" in name:
        absolute, share = ALPHA, 0.0
    elif name == "beta_safe":  # which is refined only until it lies this near beta
        absolute, share = SAFE, 0.0
    elif "beta" in name or name == "margin":
        absolute, share = BETA, 0.0
    else:
        absolute, share = 1e-9, LOOSE_SHARE if LOOSE.search(name) else SHARE
    return old.shape == new.shape and bool(np.allclose(old, new, share, absolute, equal_nan=True))


def _compared(stored: Path, fresh: Path) -> Iterator[str]:
    """All that was stored. A later release may compute more."""
    yield from _walk("summary.json:", "", _json(stored / "summary.json"), _json(fresh / "summary.json"))
    for path in sorted(stored.glob("*.nc")):
        old, new = netcdf.read(path), netcdf.read(fresh / path.name)
        for name, item in old.data_vars.items():
            wanted = item.dtype.kind in "fi" and not (IGNORED.search(str(name)) or FIELDS & set(item.dims))
            if wanted and not (name in new and _agree(str(name), item, new[name])):
                yield f"{path.name}: {name}"


def _walk(place: str, name: str, old: Any, new: Any) -> Iterator[str]:
    if isinstance(old, dict) and isinstance(new, dict):
        for key in old.keys() - {"warnings", "conditions", "variables"}:
            kind = "beta" if name == "evidence" or "evidence " in place else key
            yield from _walk(f"{place} {key}", kind, old[key], new.get(key))
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for index, pair in enumerate(zip(old, new, strict=True)):
            yield from _walk(f"{place}[{index}]", name, *pair)
    elif isinstance(old, int | float) and isinstance(new, int | float):
        if not (IGNORED.search(name) or _agree(name, old, new)):
            yield f"{place} was {old:.6g} and is {new:.6g}"
    elif old != new and (name in ("status", "best", "best_safe") or not isinstance(old, str)):
        yield f"{place} was {old} and is {new}"

"""What a result was computed with."""

import hashlib
import platform
from functools import cache
from importlib import metadata
from pathlib import Path

from slabrel.version import __version__

PACKAGE = Path(__file__).resolve().parents[1]
SOLVERS = ("numpy", "scipy", "cvxpy", "highspy", "clarabel", "shapely", "pythoncdt")
# Code that only shows results. Changing it leaves the stored analyses valid.
PRESENTATION = ("output/figures", "output/report", "cli.py")


@cache
def versions() -> dict[str, str]:
    solvers = {name: metadata.version(name) for name in SOLVERS}
    return {"slabrel": __version__, "python": platform.python_version(), **solvers}


@cache
def code_hash(folder: str = "", without: tuple[str, ...] = ()) -> str:
    """Of the package's source under a folder, and of the solvers' versions."""
    digest = hashlib.sha256(repr([versions()[name] for name in SOLVERS]).encode())
    for path in sorted((PACKAGE / folder).rglob("*")):
        name = path.relative_to(PACKAGE).as_posix()
        if path.suffix in (".py", ".html", ".css") and not name.startswith(("bundle/", *without)):
            digest.update(name.encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()[:16]

"""The manual as a site. Its pages are the repository's own Markdown files, and it needs no network to be read."""

import re
from pathlib import Path
from typing import Any

from docutils import nodes
from latex2mathml.converter import convert
from sphinx.application import Sphinx

project = html_title = "slabrel"
root_doc = "README"
include_patterns = ["README.md", "docs/*.md", "config/README.md"]
extensions = ["myst_parser"]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
html_theme = "furo"
html_math_renderer = "mathml"
html_static_path, html_css_files = ["static"], ["manual.css"]
html_show_copyright = html_copy_source = html_use_index = False


def _with_contents(app: Sphinx, name: str, source: list[str]) -> None:
    """The sidebar follows the README's table of pages, which has a row for each part."""
    for part, links in re.findall(r"^\| ([^|\[]+) \| (.*\]\(.*) \|$", source[0], re.M) if name == root_doc else ():
        pages = "\n".join(f"{title} <{page}>" for title, page in re.findall(r"\[(.*?)\]\((.*?)\.md\)", links))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {part}\n\n{pages}\n```\n"


def _mathml(writer: Any, node: nodes.Element) -> None:
    if isinstance(node, nodes.math_block):
        writer.body.append(f'<div class="equation">{convert(node.astext(), display="block")}</div>')
    else:
        writer.body.append(convert(node.astext()))
    raise nodes.SkipNode


def _index(app: Sphinx, error: Exception | None) -> None:
    if error is None:
        Path(app.outdir, "index.html").write_bytes(Path(app.outdir, "README.html").read_bytes())


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_mathml, None), (_mathml, None))
    app.connect("source-read", _with_contents)
    app.connect("build-finished", _index)

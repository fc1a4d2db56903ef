"""Writes docs/messages.md, from the explanations that the report also prints."""

import re
from pathlib import Path
from textwrap import fill

from slabrel.findings import Kind, Role
from slabrel.output.explanations import explanations

DOCS = Path(__file__).resolve().parents[1] / "docs"
HEAD = """<!-- `make docs` writes this page from workflow/slabrel/output/explanations.yaml. -->
# Conditions and warnings

A **condition** is something that the verdict rests on, and that you must settle before you sign it. A **warning**
tells of anything else that may make a result wrong or needlessly low. Each appears only where it applies, with its
figures. In the report, each links to its explanation, which is the same as here.
"""


def page() -> str:
    parts = [HEAD]
    for own in explanations():
        title = re.search(r"^# (.*)", (DOCS / own.page.partition("#")[0]).read_text("utf-8"), re.MULTILINE)
        assert title
        is_condition = any(Role.CONDITION in Kind[name.upper()].role for name in own.kinds)
        text = re.sub(r"\b\w+(?:[._]\w+)+\b", lambda key: key[0] if key[0][0].isdigit() else f"`{key[0]}`", own.text)
        text += " This can be a condition." * is_condition
        parts.append(f"## {own.title}\n\n{fill(text, 120)}\nSee [{title[1]}]({own.page}).\n")
    return "\n".join(parts)


if __name__ == "__main__":
    (DOCS / "messages.md").write_text(page(), "utf-8")

"""Each condition and warning leads to the explanation that is meant for it."""

import re

import pytest
from slabrel.findings import Kind
from slabrel.output.explanations import explanation_of


@pytest.mark.parametrize("kind", [own for own in Kind if own is not Kind.NOTE], ids=lambda own: own.name)
def test_every_kind_is_explained(kind):
    message = "Limit state collapse: " + re.sub(r"\{[^}]*\}", "1", f"{kind.words} {kind.remedy}")
    assert kind.name.lower() in explanation_of(message).kinds


@pytest.mark.parametrize(
    "message, page",
    [
        ("wim.csv: dropped row 7, whose weight cannot be read.", "measured-traffic.md"),
        ("FORM gives beta = 3.10 and sampling 2.80, which is reported.", "methods.md#reliability-of-a-formula"),
        ("a.yaml, line 3: slab.drawing: Layer COLS, at (1, 2): A cross of 0.5 m is read as a mark.", "drawings.md"),
        ("a.yaml, line 6: variables.q: '380-420' looks like a range, but is subtracted to -40.", "notation.md"),
    ],
)
def test_a_plain_warning_is_explained_by_its_subject(message, page):
    assert explanation_of(message).page == page

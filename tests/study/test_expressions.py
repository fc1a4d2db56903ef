import numpy as np
import pytest
from slabrel.study.expressions import parse


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -4),
        ("2^3^2", 512),
        ("1 + x^2 * 3", 13),
        ("5 if 1 < x < 3 else 6", 5),
        ("max(x, 1, 7) / 2", 3.5),
        ("1e-3 * x", 0.002),
    ],
)
def test_arithmetic(text, value):
    assert parse(text)({"x": 2.0}) == pytest.approx(value)


def test_an_undefined_value_is_not_false():
    assert np.isnan(parse("1 if sqrt(x) > 2 else 0")({"x": -1.0}))


@pytest.mark.parametrize(
    "text",
    [
        "x.real",
        "().__class__",
        "__import__('os')",
        "__import__(x)",
        "open(x)",
        "x[0]",
        "(lambda: 1)()",
        "[x for x in x]",
        "(x for x in x)",
        "sqrt(*x)",
        "sqrt(x=1)",
        "x; x",
        "1j",
        "9" * 400,
        "(" * 5000 + "x" + ")" * 5000,
        "-" * 19_000 + "x",
        "x" + "+x" * 9000,
        "x" + "+x" * 1_000_000,
    ],
    ids=lambda text: f"{text[:12]}-{len(text)}",
)
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match=r"allowed|unknown function|expression"):
        parse(text)


def test_a_tower_of_powers_overflows_instead_of_running_for_ever():
    assert parse("9^9^9^9")({}) == np.inf

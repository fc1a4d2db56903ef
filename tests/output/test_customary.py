"""US units in words, tables and figures."""

import pytest
import slabrel
from slabrel.output.customary import in_text
from slabrel.output.parts import Table, columns
from slabrel.output.report.customary import table_in_us
from studies import SHIPPED


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("a cut of 3.048 m at (0.00, 6.10)", "a cut of 10 ft at (0.0, 20.0) ft"),
        ("0.254 by 0.508 m, under 44.48 kN/m2", "0.8333 by 1.667 ft, under 929 psf"),
        ("may weigh 36.28 t, for t = 40 years", "may weigh 39.9 tons, for t = 40 years"),
        ("3 modes and 2 trucks (1997)", "3 modes and 2 trucks (1997)"),
    ],
)
def test_words(given, shown):
    assert in_text(given) == shown


def test_a_table_keeps_the_users_names():
    header = columns("Load | Mean=.4g | Unit | Total, kN=.1f")
    table = table_in_us(Table("loads", "", header, [["fill of 2 m", 4.788, "kN/m2", 444.8]]))
    assert [text for text, _ in table.shown()[1][0]] == ["fill of 2 m", "100", "psf", "100.00"]


def test_the_plan_of_the_us_example_is_in_feet():
    (axes,) = slabrel.draw(SHIPPED / "us_slab.yaml").axes
    labels = {own.get_text(): own.get_position()[0] for own in axes.get_xticklabels()}
    assert axes.get_xlabel() == "x (ft)" and labels["40"] == pytest.approx(12.192)

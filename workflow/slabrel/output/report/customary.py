"""A report's sections in US customary units."""

import re
from dataclasses import replace
from typing import Any

from slabrel.output.customary import UNITS, in_label, in_text
from slabrel.output.parts import Section, Table

AS_THEY_ARE = {"quantities", "variables", "constants", "definitions", "provenance", "characteristic"}
NAMES = {"Case", "Zone", "Layer", "Load", "Vehicle", "Name", "Title", "Study"}  # columns of the user's own words
STEPS = "Formula"  # a sheet's formula has constants that need its own units


def table_in_us(table: Table) -> Table:
    if table.name in AS_THEY_ARE or STEPS in table.header:
        return table
    labels, factors = zip(*map(in_label, table.header), strict=True)
    own_unit = labels.index("Unit") if "Unit" in labels else None

    def converted(row: list[Any]) -> list[Any]:
        scales = list(factors)
        if own_unit is not None and row[own_unit] in UNITS:  # it is that of the column before
            row[own_unit], scales[own_unit - 1] = UNITS[row[own_unit]]
        return [
            cell
            if label in NAMES or cell is None
            else in_text(cell)
            if isinstance(cell, str)
            else cell * scale
            if scale != 1
            else cell
            for label, cell, scale in zip(labels, row, scales, strict=True)
        ]

    styles = (_style(style, factor) for style, factor in zip(table.header.values(), factors, strict=True))
    header = dict(zip(labels, styles, strict=True))
    return Table(table.name, in_text(in_label(table.caption)[0]), header, [converted(list(own)) for own in table.rows])


def _style(style: str, factor: float) -> str:
    """With the decimals that a larger unit needs."""
    if factor == 1 or not (fixed := re.fullmatch(r"\.(\d)f", style)):
        return style if factor == 1 or not style else ".5g"
    return f".{int(fixed[1]) + sum(factor < own for own in (0.5, 0.1))}f"


def section_in_us(section: Section) -> Section:
    return replace(section, text=list(map(in_text, section.text)), tables=list(map(table_in_us, section.tables)))

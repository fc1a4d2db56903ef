"""The work equation of the governing yield line, for a check on paper."""

import xarray as xr

from slabrel.output.parts import Section, Table, columns


def work_section(result: xr.Dataset) -> Section:
    lines = []
    for index, (name, work) in enumerate(zip(result["hinge_name"].values, result["hinge_work"].values, strict=True)):
        measures: list[object] = [None] * 5
        if "hinge_ends" in result:
            measures = [
                "({:.2f},\N{NO-BREAK SPACE}{:.2f})".format(*end.round(2) + 0)
                for end in result["hinge_ends"].values[index]
            ]
            measures += [float(result[f"hinge_{key}"][index]) for key in ("length", "rotation", "capacity")]
        lines.append([str(index + 1), str(name), *measures, float(work)])
    inner, variable = float(result["hinge_work"].sum()), result["acting_is_variable"].values == 1
    names, forces, works = (result[f"acting_{key}"].values.tolist() for key in ("name", "force", "work"))
    loads = [
        [name, "variable" if scaled else "permanent", force, work / force, work]
        for name, scaled, force, work in zip(names, variable, forces, works, strict=True)
    ]
    fixed, moving = (float(result["acting_work"][chosen].sum()) for chosen in (~variable, variable))
    less = f"{'+' if fixed < 0 else '-'} {abs(fixed):.2f}"
    text = [
        f"The governing pattern, at the means: load factor = (work of the lines - work of the permanent loads) / work "
        f"of the variable loads = ({inner:.2f} {less}) / {moving:.2f} = {(inner - fixed) / moving:.4g}.",
        "The greatest deflection is 1 m. A line's capacity is the sum of m cos² over the layers of its face, by their "
        "angles to its normal, times the mean model uncertainty. On a line of symmetry, half of the rotation counts."
        if "hinge_ends" in result
        else "No pattern of straight lines fits, so this is the work of each layer in the finite-element mechanism.",
    ]
    if not lines:
        text[1] = "The deck tips off its supports as a rigid body, so no line yields. The greatest deflection is 1 m."
    header = columns("Line | Where | From | To | Length, m=.3f | Rotation=.4f | Capacity, kNm/m=.1f | Work, kNm=.2f")
    tables = [
        Table("work_lines", "Work of the yield lines", header, [*lines, ["Sum", *[None] * 6, inner]] if lines else [])
    ]
    header = columns("Load | Kind | Force, kN=.1f | Mean deflection, m=.4f | Work, kNm=.2f")
    tables.append(Table("work_loads", "Work of the loads", header, loads))
    return Section("Work equation", text, tables, ["yield_lines"])

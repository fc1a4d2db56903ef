"""The first steps with a study: one to start from, and a look at it before a long run."""

import json
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from slabrel.errors import StudyError
from slabrel.model.loads.code_lanes import with_code_lanes
from slabrel.model.validation import check, load_study, reading_warnings
from slabrel.output.customary import worded
from slabrel.output.terminal import counted
from slabrel.pipeline.bundle import example_studies
from slabrel.store.files import write_bytes
from slabrel.study.oversights import warn_of_oversights
from slabrel.study.schema import json_schema, read_study
from slabrel.text import suggestion

SCHEMA = "study.schema.json"


def init(example: str | None, folder: Path) -> Path:
    """Copy an example with all that it reads. No file is overwritten."""
    examples, name = {path.stem: path for path in example_studies()}, (example or "simple_span").removesuffix(".yaml")
    is_starter, name = not example or name.lower() == "us", "us_slab" if name.lower() == "us" else name
    if name not in examples:
        raise StudyError(f"there is no example '{name}'; {suggestion(name, examples)}")
    source, hint = load_study(examples[name]).source, f"# yaml-language-server: $schema={SCHEMA}\n".encode()
    study = folder / ("study.yaml" if is_starter else f"{name}.yaml")
    targets = [study, *(folder / path.name for path in source.files[1:])]
    texts = (hint + path.read_bytes().replace(b"../data/", b"data/") for path in source.files)
    files = dict(zip(targets, texts, strict=True))
    files |= {folder / "data" / path.name: path.read_bytes() for path in source.data.values()}
    for path, content in files.items():
        if path.exists() and path.read_bytes() != content:
            raise StudyError(f"{path}: this file exists already; move it, or start in another folder")
    for path, content in (files | {folder / SCHEMA: json.dumps(json_schema(), indent=1).encode()}).items():
        write_bytes(path, content)
    return study


def preview(path: Path, out: Path) -> Iterator[str]:
    """Raises StudyError for any mistake that shows without a solve."""
    from slabrel.pipeline.drawing_check import looked_at

    study = warn_of_oversights(read_study(path))
    try:
        slab, words = check(study := with_code_lanes(study)), worded(study.analysis.units)
    except StudyError:
        with suppress(StudyError):
            yield from looked_at(study, None, out / path.stem)
        raise
    counts = counted(len(study.variables), "variable"), counted(len(study.limit_states), "named limit state")
    yield f"{path}: valid, with {' and '.join(counts)}"
    if slab:
        from slabrel.output.figures.bars import reinforcement
        from slabrel.output.figures.canvas import save, style
        from slabrel.output.figures.customary import in_its_units
        from slabrel.output.figures.deck import deck_drawing

        totals = slab.mean_loads * [footprint.resultant for footprint in slab.deck.footprints]
        permanent, variable = totals @ ~slab.is_variable, totals @ slab.is_variable
        area = slab.deck.shape.area
        yield words(f"  Deck of {area:.4g} m2. Mean loads: {permanent:.5g} kN permanent, {variable:.5g} kN variable")
        with style():
            for drawing in in_its_units(study, iter([deck_drawing(slab), *reinforcement(slab)])):
                save(drawing, out / path.stem / f"{drawing.name}.png")
        yield f"  Drawing: {out / path.stem / 'deck.png'}, with bars.png and long_section.png beside it"
        yield from looked_at(study, slab, out / path.stem)
    yield from (
        f"  Warning: {words(warning)}" for warning in (*reading_warnings(study), *(slab.warnings if slab else ()))
    )

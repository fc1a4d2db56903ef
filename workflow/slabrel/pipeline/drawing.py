"""One of the report's figures, for a notebook or a script."""

import io
import json
from functools import partial
from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from slabrel.analyses.capacity import collapse_at_means, model_at_means
from slabrel.analyses.scenarios import assessed
from slabrel.errors import StudyError
from slabrel.model.building import build_slab
from slabrel.model.validation import StudyLike, check, load_study
from slabrel.model.variables.traffic_fit import with_measured
from slabrel.output.figures.bars import reinforcement
from slabrel.output.figures.canvas import Drawings, style
from slabrel.output.figures.collapse import at_collapse
from slabrel.output.figures.customary import in_its_units
from slabrel.output.figures.deck import deck_drawing
from slabrel.output.figures.gallery import drawings
from slabrel.output.figures.plans import situations
from slabrel.pipeline.jobs.keys import stage_keys
from slabrel.pipeline.stages import STAGES
from slabrel.store import netcdf
from slabrel.study.schema import Study
from slabrel.text import suggestion

AT_ONCE = "deck", "bars", "long_section", "mechanism", "moments", "yield_lines"


def draw(study: StudyLike, figure: str = "deck", *, results: str | Path | xr.Dataset | None = None) -> Figure:
    """One matplotlib figure of the study.

    `figure` is `deck`, `bars`, `long_section`, `long_section_beam_1` and so on, `mechanism`, `moments` or
    `yield_lines`. If `results` is the study's folder from a run, it may be any of its `figures/`, such as `beta`. If
    `results` is what `rate` or `permit` returned, it is the plan of that answer: `rating`, or `weight_1` and so on.
    """
    loaded, names = load_study(study), []
    if results is None and figure not in AT_ONCE and not figure.startswith("long_section_beam_"):
        raise StudyError(
            f"figure: '{figure}' needs `results`, the folder of a run; without it, {suggestion(figure, AT_ONCE)}"
        )
    with style():
        for drawing in in_its_units(loaded, _computed(loaded)) if results is None else _stored(loaded, results):
            if drawing.name == figure:
                drawing.figure._repr_png_ = partial(_png, drawing.figure)  # type: ignore[attr-defined]
                return drawing.figure
            names.append(drawing.name)
    raise StudyError(f"figure: this study has no '{figure}'; {suggestion(figure, names)}")


def _computed(study: Study) -> Drawings:
    yield deck_drawing(slab := build_slab(study))
    yield from reinforcement(slab)
    assessment = assessed(study)
    model = model_at_means(assessment)
    yield from at_collapse(model.slab, model.plate.mesh, collapse_at_means(assessment, model, True, study.analysis.gap))


def _stored(study: Study, folder: str | Path | xr.Dataset) -> Drawings:
    if isinstance(folder, xr.Dataset):
        return in_its_units(study, situations(study, {"weights" if "question" in folder else "code": folder}))
    keys, found = stage_keys(study, check(study)), dict[str, xr.Dataset]()
    for name in (own for own in STAGES["figures"].earlier if own in keys):
        path = Path(folder, f"{name}.nc")
        if path.is_file():
            found[name] = netcdf.read(path)
        if name not in found or json.loads(found[name].attrs["provenance"])["fingerprint"] != keys[name]:
            raise StudyError(f"{path}: this result is missing, or is not of the study as it is now; run the study")
    return drawings(with_measured(study, found["measured"]) if "measured" in found else study, found)


def _png(figure: Figure) -> bytes:
    """A notebook shows a figure by this, whether or not it has imported pyplot."""
    with style():
        figure.savefig(image := io.BytesIO(), format="png", dpi=110)
    return image.getvalue()

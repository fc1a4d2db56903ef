"""A layer's deterioration, as expressions of the variables and the time."""

from slabrel.model.variables.joint import Values
from slabrel.model.variables.plausible import checked
from slabrel.study.expressions import Expression, parse
from slabrel.study.life import MODELS
from slabrel.study.reading import Key
from slabrel.study.schema import Study
from slabrel.study.section import Stations, Steel, Thickness


def deterioration(
    study: Study, key: Key, layer: Steel, thickness: Thickness | None, means: Values
) -> dict[str, Expression]:
    """`remaining`, the share of the steel that is left; and for the figures `initiation`, `chloride` and `critical`."""
    model, key = layer.deterioration, (*key, "deterioration")
    if model is None or model.model == "none":
        return {}
    if study.life is None:
        raise study.error(key, "deterioration needs time; add life, with the bridge's age")
    if layer.diameter is None:
        raise study.error(key, "deterioration needs the bars' diameter; add it to the layer")
    v = {name: model.value(name) for name in (*MODELS[model.model][0], *model.given("pitting", "rate"))}
    for name, source in v.items():
        checked(study, (*key, name), source, means, name)
    d = f"max({layer.diameter}, 1e-9)"
    if model.model == "linear":
        start = model.start or 0
        lost = f"max({v['area_loss']}, 0) / (pi * {d}^2 / 4) * max(t - {start}, 0) / ({v['at']} - {start})"
        return {"remaining": parse(f"max(1 - {lost}, 0)")}
    if layer.cover is None and (layer.depth is None or thickness is None or isinstance(thickness, Stations)):
        raise study.error(key, "deterioration needs the cover; add it to the layer")
    cover = f"({thickness}) - ({layer.depth}) - {d} / 2" if layer.cover is None else layer.cover
    if model.model == "carbonation":
        sources = {"initiation": f"carbonation_time({cover}, {v['coefficient']})"}
    else:
        sources = {"initiation": f"initiation_time({cover}, {v['diffusion']}, {v['surface']}, {v['critical']})"}
        sources["chloride"] = f"chloride({cover}, t, {v['diffusion']}, {v['surface']})"
        sources["critical"] = str(v["critical"])
    arguments = [d, v["current"], "t", sources["initiation"], *(v[name] for name in ("pitting", "rate") if name in v)]
    left = f"{'pitted' if 'pitting' in v else 'corroded'}_diameter({', '.join(map(str, arguments))})"
    return {name: parse(source) for name, source in (sources | {"remaining": f"({left} / {d})^2"}).items()}

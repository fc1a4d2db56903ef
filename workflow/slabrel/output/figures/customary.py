"""A figure in US customary units. Its data stay as they are, and only its ticks and its words change."""

from dataclasses import replace

from matplotlib.axis import Axis
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator, FuncFormatter, MaxNLocator

from slabrel.output.customary import in_label, in_text
from slabrel.output.figures.canvas import Drawing, Drawings
from slabrel.study.schema import Study


def in_its_units(study: Study, drawings: Drawings) -> Drawings:
    return map(_in_us, drawings) if study.analysis.units == "us" else drawings


def _in_us(drawing: Drawing) -> Drawing:
    for axis in (own for axes in drawing.figure.axes for own in (axes.xaxis, axes.yaxis)):
        label, factor = in_label(axis.get_label_text())
        if factor != 1:
            axis.set_label_text(label)
            _rescale(axis, factor)
    for text in drawing.figure.findobj(Text):
        text.set_text(in_text(text.get_text()))
    return replace(drawing, caption=in_text(drawing.caption))


def _rescale(axis: Axis, factor: float) -> None:
    low, high = sorted(own * factor for own in axis.get_view_interval())
    ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)
    axis.set_major_locator(FixedLocator([own / factor for own in ticks if low <= own <= high]))
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{round(value * factor, 6):z.10g}"))

"""Native line charts."""

from collections.abc import Mapping
from dataclasses import dataclass

from openpyxl.chart import Reference, ScatterChart, Series
from openpyxl.chart.axis import ChartLines, NumericAxis
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.chart.title import Title, title_maker
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties

from xlfuncs.samples.style import NAVY

_COLOURS = (NAVY, "C55A11", "548235")


@dataclass(frozen=True)
class Axis:
    title: str
    number_format: str
    low: float | None = None
    high: float | None = None


def line_chart(
    title: str, across: Axis, up: Axis, x: Reference, lines: Mapping[str, Reference]
) -> ScatterChart:
    chart = ScatterChart(scatterStyle="lineMarker", varyColors=False)
    chart.title = _title(title, 1200)
    chart.width, chart.height = 22, 9.5
    chart.roundedCorners = False
    _lay_out(chart.x_axis, across, "b")
    _lay_out(chart.y_axis, up, "l")
    for (name, y), colour in zip(lines.items(), _COLOURS, strict=False):
        series = Series(y, x, title=name)
        series.marker.symbol = "none"
        series.smooth = False
        series.graphicalProperties = GraphicalProperties(
            ln=LineProperties(solidFill=colour, w=19050)
        )
        chart.series.append(series)
    if len(lines) > 1:
        chart.legend.position = "b"
    else:
        chart.legend = None
    return chart


def _title(text: str, size: int) -> Title:
    title = title_maker(text)
    title.overlay = False
    title.tx.rich.p[0].r[0].rPr = CharacterProperties(sz=size, b=size > 1000)
    return title


def _lay_out(axis: NumericAxis, wanted: Axis, side: str) -> None:
    axis.title = _title(wanted.title, 1000)
    axis.axPos = side
    # openpyxl leaves this unset, which recent versions of Excel read as a hidden axis.
    axis.delete = False
    axis.number_format = wanted.number_format
    axis.scaling.min, axis.scaling.max = wanted.low, wanted.high
    axis.majorGridlines = ChartLines(GraphicalProperties(ln=LineProperties(solidFill="E0E0E0")))

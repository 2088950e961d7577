"""QGIS styles, which QGIS applies when it opens the map of the same name."""

import math
from collections.abc import Collection
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from agflux._geo.cog import Band, Classes
from agflux._io.files import urls

# From the least value to the greatest.
_EMISSIONS = ("fff3c4", "f8bf62", "ef8f35", "d65a22", "a32a1c", "5e0f1c")
_SAVINGS = ("eef3e6", "b9dfb0", "78c191", "3b9b83", "1c6f74", "123f57")
_WET_TO_DRY = ("2f6f9f", "8fbfd6", "e9e4cf", "d3ad6b", "a06c2c", "5c3a12")
_OTHERS = ("e3eff0", "a9d0d6", "6aabbd", "3a7ea1", "245a85", "14365c")
_BELOW_ZERO = "7b4ea3"
_ROUND = (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10)


def qml(url: str, band: Band, values: Collection[float]) -> bytes:
    """`values` has the map's classes, or at least its least and greatest value."""
    style = Element("qgis", version="3.22", styleCategories="Symbology")
    renderer = SubElement(SubElement(style, "pipe"), "rasterrenderer", band="1", opacity="1")
    if band.classes:
        _paletted(renderer, {code: band.classes[int(code)] for code in sorted(map(int, values))})
    else:
        by_unit = {"cm": _WET_TO_DRY, "t/yr": _EMISSIONS, "t/ha/yr": _EMISSIONS}
        is_saving = urls.basename(url).startswith("avoided")
        ramp = _SAVINGS if is_saving else by_unit.get(band.units, _OTHERS)
        _continuous(renderer, ramp, min([0, *values]), max([0, *values]), band.units)
    indent(style)
    return tostring(style, "unicode").encode()


def _paletted(renderer: Element, classes: Classes) -> None:
    renderer.set("type", "paletted")
    palette = SubElement(renderer, "colorPalette")
    for code, (name, colour) in classes.items():
        entry = {"value": str(code), "color": f"#{colour}", "label": name, "alpha": "255"}
        SubElement(palette, "paletteEntry", entry)


def _continuous(
    renderer: Element, ramp: tuple[str, ...], low: float, high: float, units: str
) -> None:
    stops = {0.0: ramp[0]} | ({low: _BELOW_ZERO} if low < 0 else {})
    if high:
        step = _round_step(high / (len(ramp) - 1))
        stops |= {number * step: colour for number, colour in enumerate(ramp)}
        high = max(stops)
    suffix = "" if units == "1" else f" {units}"
    ends = f"{low:.9g}", f"{high:.9g}"
    renderer.attrib |= {"type": "singlebandpseudocolor"}
    renderer.attrib |= {"classificationMin": ends[0], "classificationMax": ends[1]}
    shader = SubElement(SubElement(renderer, "rastershader"), "colorrampshader")
    shader.attrib |= {"colorRampType": "INTERPOLATED", "clip": "0"}
    shader.attrib |= {"minimumValue": ends[0], "maximumValue": ends[1]}
    for value, colour in sorted(stops.items()):
        label = np.format_float_positional(value, 3, fractional=False, trim="-") + suffix
        item = {"value": f"{value:.9g}", "color": f"#{colour}", "label": label, "alpha": "255"}
        SubElement(shader, "item", item)
    # The legend then lists the stops under their labels, which have the unit.
    SubElement(shader, "rampLegendSettings", useContinuousLegend="0")


def _round_step(least: float) -> float:
    """A round number that is at least `least`, but for the error in a pixel's area."""
    power = 10.0 ** math.floor(math.log10(least))
    return next(step * power for step in _ROUND if step * power >= least * 0.999)

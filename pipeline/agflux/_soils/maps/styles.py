"""QGIS styles, which QGIS applies when it opens the map of the same name."""

from collections.abc import Collection
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from agflux._geo.cog import Band, Classes
from agflux._io.files import urls

# From the least value to the greatest.
_EMISSIONS = ("fff3c4", "f8bf62", "ef8f35", "d65a22", "a32a1c", "5e0f1c")
_SAVINGS = ("eef3e6", "b9dfb0", "78c191", "3b9b83", "1c6f74", "123f57")
_OTHERS = ("e3eff0", "a9d0d6", "6aabbd", "3a7ea1", "245a85", "14365c")
_BELOW_ZERO = "7b4ea3"


def qml(url: str, band: Band, values: Collection[float]) -> bytes:
    """`values` has the map's classes, or at least its least and greatest value."""
    style = Element("qgis", version="3.22", styleCategories="Symbology")
    renderer = SubElement(SubElement(style, "pipe"), "rasterrenderer", band="1", opacity="1")
    if band.classes:
        _paletted(renderer, {code: band.classes[int(code)] for code in sorted(map(int, values))})
    else:
        is_saving = urls.basename(url).startswith("avoided")
        ramp = _SAVINGS if is_saving else _EMISSIONS if band.units.startswith("t/") else _OTHERS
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
    stops = {low: _BELOW_ZERO} if low < 0 else {}
    stops |= dict(zip(np.linspace(0, high, len(ramp)).tolist(), ramp, strict=True)) if high else {}
    stops[0] = ramp[0]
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

"""The layers of the report's map: an image each, with its legend and the words for its values."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from agflux._outputs.report.frame import Frame
from agflux._outputs.report.levels import (
    class_labels,
    class_limits,
    colours_along,
    level_text,
    quantise,
)
from agflux._outputs.report.pixels import Canvas, Pixels
from agflux._soils.method.land_uses import OTHER, known_land_uses
from agflux._soils.summary.results import SoilsResults

if TYPE_CHECKING:
    from agflux._soils.maps.sketch import Picture

# A layer has at most as many classes as its ramp has colours.
_EMISSIONS = ("fdea9c", "fbcf63", "f5a03c", "e66a2b", "c73a2e", "931c48", "611659", "351457")
_SAVINGS = ("e6f3a0", "b0dc8e", "66c29a", "2ba3ae", "1c76b3", "234a9a", "14205c")
_SOIL = ("e4d2ab", "c4a06c", "96693c", "5c3a20")
_NONE, _NEGATIVE, _UNKNOWN = "cbd8cc", "7fb7d9", "b3abc6"
_NO_SAVING, _RISE = "dedad0", "d9704a"
_STATES = {
    "drained": ("Drained", "d98e4a"),
    "partly drained": ("Partly drained", "efd3a0"),
    "undrained": ("Undrained", "9cc5a1"),
    "rewetted": ("Rewetted", "6aa9dc"),
    "drained, not estimated": ("Mapped as drained, not estimated", "e7bfc0"),
    "unknown": ("Unknown", _UNKNOWN),
}
_PER_HA = "t CO₂eq a year per hectare of organic soil"
# A pixel of this size holds many fields, so a tenth of it that is drained is worth showing.
_COARSE_M, _PARTLY = 500, 0.1
_NEARLY_ALL = 0.95
# What a pixel of noisy values adds to the page in one layer.
_BYTES_A_PIXEL = 0.35


@dataclass(frozen=True)
class Layer:
    # "emissions", "land-use", "drainage", "soil", or "saving" for that of a scenario.
    kind: str
    title: str
    # What the legend's numbers are.
    caption: str
    url: str
    # Each colour, and what it stands for.
    legend: list[tuple[str, str]]
    # The words for each value of the image, from 1 on.
    texts: list[str]
    # False if it is one colour. A click still gives its value.
    is_offered: bool
    scenario: str | None = None


def draw(
    results: SoilsResults, picture: "Picture", frame: Frame, zones_ha: float, most_bytes: float
) -> tuple[Canvas, list[Layer]]:
    """The layers, on pixels that are merged until all their images fit in `most_bytes`."""
    count = 4 + len(results.details.scenarios)
    guess = len(picture.of_year.pixels) * count * _BYTES_A_PIXEL
    # Below the cell, neighbours are mostly alike and cost far less.
    is_fine = Canvas(picture, frame).pixel_m < _COARSE_M
    merged = 1 if is_fine else math.ceil(math.sqrt(max(guess / most_bytes, 1)))
    while True:
        canvas = Canvas(picture, frame, merged)
        layers = _layers(results, canvas, zones_ha)
        excess = sum(len(layer.url) for layer in layers) / most_bytes
        if excess <= 1 or max(canvas.shape) == 1:
            return canvas, layers
        merged = math.ceil(merged * math.sqrt(excess))


def _layers(results: SoilsResults, canvas: Canvas, zones_ha: float) -> list[Layer]:
    picture = canvas.picture
    pixels = canvas.gather(picture.of_year)
    ends = {"none counted": _NONE, "a net sink": _NEGATIVE}
    emissions = _amounts(canvas, pixels, pixels.t_per_ha(""), _EMISSIONS, ends)
    layers = [
        replace(emissions, kind="emissions", title="Emissions", caption=_PER_HA),
        _land_use(results, canvas, pixels),
        _drainage(results, canvas, pixels),
        _soil(canvas, pixels, zones_ha),
    ]
    if picture.of_scenarios is not picture.of_year:
        pixels = canvas.gather(picture.of_scenarios)
    for name in filter(None, pixels.of_kind("t")):
        ends = {"no saving": _NO_SAVING, "a net rise": _RISE}
        saving = _amounts(canvas, pixels, pixels.t_per_ha(name), _SAVINGS, ends)
        plan = results.details.scenarios[name]
        year = max(plan.rewet or plan.rewet_ha or ())
        caption = f"t CO₂eq saved in {year} per hectare of organic soil, in this scenario"
        layers.append(
            replace(saving, kind="saving", title=f"Saving: {name}", caption=caption, scenario=name)
        )
    if not any(layer.is_offered for layer in layers if layer.scenario is None):
        layers[0] = replace(layers[0], is_offered=True)
    return layers


def _amounts(
    canvas: Canvas,
    pixels: Pixels,
    values: np.ndarray,
    ramp: Sequence[str],
    ends: Mapping[str, str],
    unit: str = " t CO₂eq/ha a year",
    smallest: float = 0.1,
) -> Layer:
    """`ends` has the words and colour of zero, then of what is below zero."""
    is_known = ~np.isnan(values)
    known, levels, smallest = quantise(values[is_known], smallest)
    codes = np.full(len(values), len(levels))
    codes[is_known] = known
    zero, below = ((colour, words) for words, colour in ends.items())
    entries = [below if level < 0 else zero for level in levels[levels <= 0]]
    if len(above := levels[len(entries) :]):
        limits = class_limits(above, np.bincount(known)[len(entries) :], len(ramp))
        labels = class_labels(limits, above, smallest)
        classes = list(zip(colours_along(ramp, len(labels)), labels, strict=True))
        entries += [classes[n] for n in np.searchsorted(limits, above, "right")]
    legend = list(dict.fromkeys(entries))[::-1]
    entries.append((_UNKNOWN, "not estimated"))
    legend += entries[-1:] * (not is_known.all())
    texts = [level_text(level, smallest) + unit if level else zero[1] for level in levels]
    texts.append("not estimated")
    url = canvas.image(pixels, codes, [colour for colour, _ in entries])
    return Layer("", "", "", url, legend, texts, len(legend) > 1)


def _categories(
    canvas: Canvas, pixels: Pixels, codes: np.ndarray, entries: Sequence[tuple[str, str]]
) -> Layer:
    """`entries` has the words and colour of each code."""
    used = np.flatnonzero(np.bincount(codes))
    legend = [entries[code][::-1] for code in used.tolist()]
    url = canvas.image(pixels, codes, [colour for _, colour in entries])
    return Layer("", "", "", url, legend, [words for words, _ in entries], len(legend) > 1)


def _land_use(results: SoilsResults, canvas: Canvas, pixels: Pixels) -> Layer:
    uses = {**known_land_uses(), **results.land_uses}
    entries = {name: (use.label, use.colour) for name, use in uses.items()}
    entries |= {OTHER: ("Other land", "d9d4c5"), "": ("No land cover", _UNKNOWN)}
    areas_ha = pixels.of_kind("use")
    codes = np.argmax(list(areas_ha.values()), axis=0)
    layer = _categories(canvas, pixels, codes, [entries[name] for name in areas_ha])
    caption = "The main use of the organic soil, drained or not"
    return replace(layer, kind="land-use", title="Land use", caption=caption)


def _drainage(results: SoilsResults, canvas: Canvas, pixels: Pixels) -> Layer:
    areas_ha, entries = pixels.of_kind("state"), dict(_STATES)
    if "drainage" not in results.details.strata:
        entries["undrained"] = "Undrained, or in other use", entries["undrained"][1]
    numbers = {state: number for number, state in enumerate(entries)}
    codes = np.array([numbers[state] for state in areas_ha])[np.argmax([*areas_ha.values()], 0)]
    caption = "What the run counts as drained"
    if canvas.pixel_m >= _COARSE_M and "drained" in areas_ha:
        share = areas_ha["drained"] / pixels.soil_ha
        codes[(share >= _PARTLY) & (share < 0.5)] = numbers["partly drained"]
        caption += ". Partly is a tenth to a half of the soil"
    layer = _categories(canvas, pixels, codes, list(entries.values()))
    return replace(layer, kind="drainage", title="Drainage", caption=caption)


def _soil(canvas: Canvas, pixels: Pixels, zones_ha: float) -> Layer:
    # A bog that fills its pixel is 100%, whatever the Earth's exact shape.
    percent = 100 * pixels.soil_ha / pixels.ground_ha
    percent[percent > 98.5] = 100
    ends = {"none": _NONE, "less": _NONE}
    layer = _amounts(canvas, pixels, percent, _SOIL, ends, "% of the ground", smallest=1)
    # Where all of a site is peat, only the pixels on its boundary differ.
    is_all_peat = pixels.soil_ha.sum() > _NEARLY_ALL * zones_ha > 0
    return replace(
        layer,
        kind="soil",
        title="Organic soil",
        caption="% of the ground",
        is_offered=layer.is_offered and not is_all_peat,
    )

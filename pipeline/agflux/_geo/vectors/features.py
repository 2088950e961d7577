"""From a vector file to valid shapes in degrees, their fields as text, and warnings."""

import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import shapely
from numpy.typing import NDArray

from agflux._catalog.schema import VectorFile
from agflux._errors import InputError, some, suggest
from agflux._geo.grid import Window
from agflux._geo.polygons import Shapes
from agflux._geo.vectors import texts
from agflux._geo.vectors.layer import Batch, NoPolygonsError, VectorLayer, require_within_limits
from agflux._geo.vectors.shapes import Reprojection, ShapeStatus, filter_by_type
from agflux._io.files import urls
from agflux._io.where import Selection
from agflux._warnings import RunWarning, Severity

_NAMED = 8
# The kind, text and severity of the warning that names the features of each status.
_NOTED = {
    ShapeStatus.RENESTED: (
        "rings-renested",
        "some outlines are stored as holes, or holes as outlines, in: {}. A ring inside another "
        "was read as a hole, and a ring inside a hole as an island. If that is right, you need "
        "not repair the file.",
        Severity.ORDINARY,
    ),
    ShapeStatus.PART_IN_PART: (
        "part-inside-part",
        "one polygon lies inside another of the same feature, in: {}. It counts as that feature's "
        "ground. If the inner ring is meant as a hole, cut it out, or give the shapefile that "
        "this file was made from.",
        Severity.ORDINARY,
    ),
    ShapeStatus.LINE: (
        "lines-left-out",
        "lines, not polygons, were left out: {}. If they are outlines, make them polygons.",
        Severity.GRAVE,
    ),
    ShapeStatus.POINT: (
        "points-left-out",
        "points, not polygons, were left out: {}.",
        Severity.ORDINARY,
    ),
    ShapeStatus.EMPTY: (
        "empty-shapes-left-out",
        "features with an empty or unreadable shape were left out: {}.",
        Severity.ORDINARY,
    ),
}


@dataclass(frozen=True)
class Features:
    # One for each feature that `where` keeps, and None for those with no usable shape. Only a shape
    # that may cross 180 degrees is not yet mended, since it must be unwrapped first.
    shapes: Shapes
    reprojected: bool
    # Each field's values as text, by the name that it was asked for with.
    fields: dict[str, NDArray[np.object_]]
    notes: tuple[RunWarning, ...]
    # Whether earlier versions may have read other shapes or values from the file.
    corrected: bool = False
    # Where the shapes would lie with their axes swapped.
    swapped: Window | None = None


def read_features(
    file: VectorFile,
    key: str,
    fields: Mapping[str, str],
    *,
    selection: Selection | None = None,
    optional: Sequence[str] = (),
    lines: bool = False,
    may_be_empty: bool = False,
) -> Features:
    """Read the shapes and fields of the file that the catalog gives under `key`.

    `fields` maps a catalog setting, such as `country_field`, to the field that it names.
    Fields whose lower-case names match an `optional` pattern are read too. With `lines`, lines and
    points are kept as well as polygons. A `selection` may span several files, so the caller asks
    it for its warnings, and it may keep nothing of this one.
    """
    # pyogrio loads a second GDAL, which workers do not need.
    from agflux._geo.vectors import formats

    name = urls.display(file.path)
    with warnings.catch_warnings(action="ignore"), formats.opened(file, key, lines) as layer:
        require_within_limits(name, features=layer.count)
        if may_be_empty and layer.count == 0:
            nothing = np.empty(0, object)
            text = "holds no features, so all ground is outside them."
            note = RunWarning("no-features", text, file=name)
            return Features(nothing, False, dict.fromkeys(fields, nothing), (note,))
        wanted = _wanted(layer, fields, optional, name, key)
        columns = list(dict.fromkeys(wanted.values()))
        reprojection = Reprojection(file.crs, layer, name, key)
        batches = _selected(layer, columns, selection, name)
        shapes, statuses, numbers, chunks = _read(batches, columns, reprojection, lines, name)
    values, notes = {}, [*layer.notes, *reprojection.notes]
    corrected = layer.corrected or reprojection.corrected or ShapeStatus.RENESTED in statuses
    for column, chunk in zip(columns, chunks, strict=True):
        values[column], guessed = texts.decoded(chunk, layer.code_page, layer.code_page_assumed)
        if guessed and layer.code_page and not layer.code_page_assumed:
            text = (
                f"its text does not fit the code page that it names, {layer.code_page}, which "
                f"gives {guessed!r:.60}. Name the right one, such as UTF-8, in its .cpg file."
            )
            notes.append(RunWarning("code-page-wrong", text, file=name))
            corrected = True
        elif guessed:
            text = (
                "the code page of its text cannot be told. It was read as Windows-1252, "
                f"which gives {guessed!r:.60}. If that is garbled, save the file as UTF-8, or "
                "name a shapefile's code page in a .cpg file."
            )
            notes.append(RunWarning("code-page-assumed", text, file=name))
    notes += _status_warnings(statuses, numbers, values[columns[0]] if fields else None, name)
    if not (statuses <= ShapeStatus.MENDED).any() and (len(statuses) or not selection):
        cause = f"holds no {'shapes' if lines else 'polygons'}. Check {key}.path and {key}.layer."
        error = InputError if lines else NoPolygonsError
        raise error("\n".join([f"{name}: {cause}", *map(str, notes)]))
    by_setting = {setting: values[column] for setting, column in wanted.items()}
    return Features(
        shapes, reprojection.reprojected, by_setting, tuple(notes), corrected, reprojection.swapped
    )


def _wanted(
    layer: VectorLayer, fields: Mapping[str, str], optional: Sequence[str], name: str, key: str
) -> dict[str, str]:
    present = {field.lower(): field for field in layer.fields}
    wanted = {}
    for setting, field in fields.items():
        if field.lower() not in present:
            hint = suggest(field, present) if present else "It has no fields at all."
            raise InputError(f"{name}: has no field '{field}' ({key}.{setting}). {hint}")
        wanted[setting] = field if field in layer.fields else present[field.lower()]
    found = (field for pattern in optional for field in present if re.fullmatch(pattern, field))
    return wanted | {field: present[field] for field in found}


def _selected(
    layer: VectorLayer, columns: Sequence[str], selection: Selection | None, name: str
) -> Iterator[tuple[Batch, NDArray[np.intp]]]:
    """The features that are kept, with their values as bytes and their numbers in the file."""
    tested = selection.fields(layer.fields) if selection else {}
    read = list(dict.fromkeys([*columns, *tested.values()]))
    count = 0
    for shapes, arrays in layer.batches(read):
        values = dict(zip(read, map(texts.encoded, arrays), strict=True))
        kept = np.arange(len(shapes))
        if selection:
            words = {
                f: texts.decoded([values[column]], layer.code_page, False)[0]
                for f, column in tested.items()
            }
            kept = kept[selection.keeps(words)]
        require_within_limits(name, features=count + len(shapes))
        yield (shapes[kept], [values[column].take(kept) for column in columns]), count + kept + 1
        count += len(shapes)


def _read(
    batches: Iterator[tuple[Batch, NDArray[np.intp]]],
    columns: Sequence[str],
    reprojection: Reprojection,
    lines: bool,
    name: str,
) -> tuple[Shapes, NDArray[np.uint8], NDArray[np.intp], list[list[pa.Array]]]:
    """Batch by batch, so that only the finished shapes are ever all in memory."""
    shapes, statuses = [np.empty(0, object)], [np.empty(0, np.uint8)]
    chunks: list[list[pa.Array]] = [[] for _ in columns]
    numbers, vertices = [np.empty(0, np.intp)], 0
    for (batch, values), in_file in batches:
        numbers.append(in_file)
        vertices += int(shapely.get_num_coordinates(batch).sum())
        require_within_limits(name, vertices=vertices)
        batch, status = filter_by_type(batch, lines)
        vertices += reprojection.added_vertices(batch)
        require_within_limits(name, vertices=vertices)
        shapes.append(reprojection.in_degrees(batch, status))
        statuses.append(status)
        for chunk, column in zip(chunks, values, strict=True):
            chunk.append(column)
    return np.concatenate(shapes), np.concatenate(statuses), np.concatenate(numbers), chunks


def _status_warnings(
    statuses: NDArray[np.uint8], numbers: NDArray[np.intp], labels: NDArray | None, name: str
) -> list[RunWarning]:
    notes = []
    for status, (kind, words, severity) in _NOTED.items():
        if len(lost := np.flatnonzero(statuses == status)):
            named = some(
                f"{labels[n]:.60} (feature {numbers[n]})"
                if labels is not None and labels[n]
                else f"feature {numbers[n]}"
                for n in lost[:_NAMED]
            )
            more = f" and {len(lost) - _NAMED:,} more" if len(lost) > _NAMED else ""
            notes.append(RunWarning(kind, words.format(named + more), severity, name))
    if mended := int((statuses == ShapeStatus.MENDED).sum()):
        text = f"{mended:,} invalid polygon(s), such as ones that cross themselves, were mended."
        notes.append(RunWarning("polygons-mended", text, Severity.MINOR, name))
    return notes

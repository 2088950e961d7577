"""Vector files that GDAL reads."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import pyarrow as pa
import pyogrio
import shapely

from agflux._catalog.schema import VectorFile
from agflux._errors import InputError, some, suggest
from agflux._geo.vectors.layer import BATCH_FEATURES, Batch, NoPolygonsError, VectorLayer
from agflux._io.files import urls

# Esri's formats keep no polygons, only rings.
_LOOSE_RINGS = ("ESRI Shapefile", "OpenFileGDB", "ESRIJSON")


def layer(
    path: str, file: VectorFile, key: str, lines: bool, encoding: str | None = None
) -> VectorLayer:
    """The layer that the catalog names, or else the only one that could be meant."""
    about = pyogrio.read_info(
        path, layer=title_of(path, file, key, lines, encoding), encoding=encoding
    )
    batches = partial(_batches, path, about, encoding, urls.display(file.path))
    return VectorLayer(
        list(about["fields"]),
        about["crs"],
        about["features"],
        batches,
        loose_rings=about["driver"] in _LOOSE_RINGS,
    )


def title_of(path: str, file: VectorFile, key: str, lines: bool, encoding: str | None) -> str:
    name, wanted = urls.display(file.path), "shapes" if lines else "polygons"
    kinds = {str(title): kind for title, kind in pyogrio.list_layers(path) if kind}
    titles = {
        title.lower(): title
        for title, kind in kinds.items()
        if lines
        or not any(other in kind for other in ("Point", "Line", "CompoundCurve"))
        # An empty shapefile must name some type, and GeoPandas names lines.
        or (len(kinds) == 1 and not pyogrio.read_info(path, encoding=encoding)["features"])
    }
    if not titles:
        held = f", only {some(sorted(set(kinds.values())))}" if kinds else ""
        error = InputError if lines else NoPolygonsError
        raise error(f"{name}: holds no {wanted}{held}. Check {key}.path.")
    if file.layer is not None:
        if file.layer.lower() not in titles:
            hint = suggest(file.layer, titles)
            raise InputError(
                f"{name}: has no layer of {wanted} '{file.layer}' ({key}.layer). {hint}"
            )
        return titles[file.layer.lower()]
    fitting = list(titles.values())
    if len(fitting) > 1 and file.field:
        fitting = [
            title
            for title in fitting
            if file.field.lower()
            in map(str.lower, pyogrio.read_info(path, layer=title, encoding=encoding)["fields"])
        ]
    if len(fitting) != 1:
        having = f"a field '{file.field}' ({key}.field)" if file.field else wanted
        raise InputError(
            f"{name}: {len(fitting)} of its layers have {having}. "
            f"Set {key}.layer to one of {some(fitting or titles.values())}."
        )
    return fitting[0]


def _batches(
    path: str, about: dict[str, Any], encoding: str | None, name: str, columns: Sequence[str]
) -> Iterator[Batch]:
    source = {"layer": about["layer_name"], "encoding": encoding}
    count = 0
    with pyogrio.open_arrow(
        path,
        **source,
        columns=list(dict.fromkeys(columns)),
        return_fids=True,
        batch_size=BATCH_FEATURES,
        use_pyarrow=True,
    ) as (_, reader):
        for batch in reader:
            # GDAL puts the features' numbers first and their shapes last.
            fids, wkb = (batch.column(n).to_numpy(zero_copy_only=False) for n in (0, -1))
            try:
                shapes = shapely.from_wkb(wkb, on_invalid="fix")
            except NotImplementedError:
                # Arcs, which this slower way of reading turns into short lines.
                wkb = pyogrio.raw.read(path, **source, fids=fids, columns=[], force_2d=True)[2]
                shapes = shapely.from_wkb(wkb, on_invalid="fix")
            count += len(shapes)
            yield shapes, [_codes(batch.column(column)) for column in columns]
    # A shapefile's count includes its deleted records.
    if count < about["features"] and about["driver"] != "ESRI Shapefile":
        raise InputError(
            f"{name}: is truncated or corrupt: {count:,} of its {about['features']:,} features "
            "can be read. Download or copy it again."
        )


def _codes(column: pa.Array) -> pa.Array:
    """A field with a coded domain comes as the codes' descriptions, indexed by code."""
    return column.indices if pa.types.is_dictionary(column.type) else column

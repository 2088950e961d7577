"""GeoParquet, with its shapes as WKB or in GeoArrow's nested lists."""

import json
from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import shapely

from agflux._errors import InputError
from agflux._geo.polygons import Shapes
from agflux._geo.vectors.layer import BATCH_FEATURES, Batch, VectorLayer
from agflux._warnings import RunWarning

_DEFAULT_CRS = "OGC:CRS84"


def layer(file: pq.ParquetFile, name: str) -> VectorLayer:
    column, encoding, crs, edges = _geometry(file, name)
    notes: tuple[RunWarning, ...] = ()
    if edges != "planar":
        text = f"its edges are {edges}, but were taken as straight in its coordinates."
        notes = (RunWarning("edges-taken-as-planar", text, file=name),)
    fields = [field for field in file.schema_arrow.names if field != column]
    batches = partial(_batches, file, column, encoding)
    return VectorLayer(fields, crs, file.metadata.num_rows, batches, notes)


def _geometry(file: pq.ParquetFile, name: str) -> tuple[str, str, str | None, str]:
    """The column of shapes, with its encoding, coordinate system and kind of edges."""
    metadata = file.metadata.metadata or {}
    try:
        if b"geo" in metadata:
            geo = json.loads(metadata[b"geo"])
            column = geo["primary_column"]
            about = geo["columns"][column]
            encoding, crs = about["encoding"].upper(), about.get("crs", _DEFAULT_CRS)
            if column not in file.schema_arrow.names:
                raise KeyError(column)
            if encoding != "WKB" and encoding not in shapely.GeometryType.__members__:
                raise ValueError(encoding)
            crs = json.dumps(crs) if isinstance(crs, dict) else crs
            return column, encoding, crs, about.get("edges") or "planar"
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{name}: its GeoParquet metadata cannot be read ({error!r:.80}). Export it again."
        ) from None
    # Parquet's own types for shapes need no such metadata.
    for described in file.schema:
        about = json.loads(described.logical_type.to_json())
        if about["Type"] in ("Geometry", "Geography"):
            scheme, _, rest = (crs := about.get("crs") or _DEFAULT_CRS).partition(":")
            if scheme == "projjson":
                crs = metadata.get(rest.encode(), crs.encode()).decode()
            edges = "planar" if about["Type"] == "Geometry" else "spherical"
            return described.name, "WKB", rest if scheme == "srid" else crs, edges
    raise InputError(
        f"{name}: is a Parquet table that marks no column as shapes. Save it as GeoParquet."
    )


def _batches(
    file: pq.ParquetFile, geometry: str, encoding: str, columns: Sequence[str]
) -> Iterator[Batch]:
    for batch in file.iter_batches(BATCH_FEATURES, columns=[geometry, *columns]):
        yield _shapes(batch.column(geometry), encoding), [batch.column(c) for c in columns]


def _shapes(column: pa.Array, encoding: str) -> Shapes:
    column = getattr(column, "storage", column)
    if encoding == "WKB":
        return shapely.from_wkb(column.to_numpy(zero_copy_only=False), on_invalid="fix")
    present = column.is_valid().to_numpy(zero_copy_only=False)
    nested, offsets = column.drop_null(), []
    while not pa.types.is_struct(nested.type):
        offsets.append(nested.offsets.to_numpy() - nested.offsets[0].as_py())
        nested = nested.flatten()
    points = np.column_stack([nested.field(axis).to_numpy(zero_copy_only=False) for axis in "xy"])
    shapes = np.full(len(column), None, object)
    kind = shapely.GeometryType[encoding]
    shapes[present] = shapely.from_ragged_array(kind, points, offsets[::-1] or None)
    return shapes

"""A raster's own table of what its pixel values stand for, wherever the format keeps it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np
import rasterio.shutil
from rasterio.io import MemoryFile

from agflux._errors import InputError
from agflux._geo.rasters.raster import Categories
from agflux._io.files import archives, inputs, storage, urls

NAMES = "category names"
# A longer table lists mapping units or objects, not the classes of a legend.
_MOST_ROWS = 5000
_SIDECAR = ".vat.dbf"
_BOOKKEEPING = re.compile(
    r"(?i)value|count|histogram|[of]id_?|rowid_?|objectid|[rgba]|red|green|blue|alpha|opacity"
)
# GDAL's numbers for the uses of a column: none stated, a name, and the pixel value.
_GENERIC, _NAME, _VALUE = "0", "2", "5"


def of_bands(source: Any, bands: Sequence[int]) -> list[Categories]:
    """The category names and attribute table that GDAL finds for each band, numbered from 1."""
    if np.dtype(source.dtypes[bands[0] - 1]).kind not in "iu":
        return [{} for _ in bands]
    # rasterio has no call for either, but both are copied into a VRT.
    with MemoryFile(ext="vrt") as file:
        rasterio.shutil.copy(source, file.name, driver="VRT")
        text = file.read().decode(errors="replace")
    if "<Category" not in text and "<GDALRasterAttributeTable" not in text:
        return [{} for _ in bands]
    nodes = ElementTree.fromstring(text).findall("VRTRasterBand")
    return [_of_vrt_band(nodes[band - 1]) for band in bands]


def _of_vrt_band(node: ElementTree.Element) -> Categories:
    names = [category.text for category in node.iterfind("CategoryNames/Category")]
    found = _table(range(len(names)), {NAMES: names})
    if (table := node.find("GDALRasterAttributeTable")) is None:
        return found
    rows = [[cell.text for cell in row] for row in table.iterfind("Row")]
    first, step = float(table.get("Row0Min", 0)), float(table.get("BinSize", 1))
    values, columns = [first + step * number for number in range(len(rows))], {}
    for number, field in enumerate(table.iterfind("FieldDefn")):
        name, usage = field.findtext("Name", ""), field.findtext("Usage", _GENERIC)
        cells = [row[number] for row in rows]
        if usage == _VALUE or name.lower() == "value":
            values = [float(cell or "nan") for cell in cells]
        elif usage in (_GENERIC, _NAME):
            columns[name] = cells
    return found | _table(values, columns)


def of_flags(attrs: Mapping[str, Any], dtype: np.dtype) -> Categories:
    """CF's `flag_values` with their `flag_meanings`."""
    values = np.ravel(attrs.get("flag_values", []))
    names = str(attrs.get("flag_meanings", "")).split()
    if values.dtype.kind not in "iu" or len(values) != len(names):
        return {}
    # Signed bytes stand for unsigned classes.
    return _table((values.astype(int) % 256 if dtype.itemsize == 1 else values), {NAMES: names})


def sidecar(url: str) -> str | None:
    """The location of the attribute table that ArcGIS keeps beside a raster, if it has one."""
    outer, member = archives.split_member(url)
    if member or archives.is_named_so(urls.basename(outer)):
        tables = [name for name in inputs.members(outer) if name.lower().endswith(_SIDECAR)]
        own = [name for name in tables if not member or name[: -len(_SIDECAR)] == member]
        return archives.join_member(outer, own[0]) if len(own) == 1 else None
    if urls.is_web(url):
        return None
    plain = urls.split_sha256(url)[0]
    folder, wanted = urls.parent(plain), f"{urls.basename(plain)}{_SIDECAR}".lower()
    if urls.scheme(plain):
        names = list(storage.try_list_folder(folder))
    else:
        names = list(storage.list_chosen(folder, lambda n: [x for x in n if x.lower() == wanted]))
    return next((urls.join(folder, name) for name in names if name.lower() == wanted), None)


def of_sidecar(url: str) -> Categories:
    import pyogrio

    try:
        about, _, _, cells = pyogrio.raw.read(str(inputs.local_path(url, (".dbf",))))
        columns = dict(zip(about["fields"], cells, strict=True))
        (values,) = (cells for name, cells in columns.items() if name.lower() == "value")
        return _table(values.astype(float), columns)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError):
        raise InputError(
            f"{urls.display(url)}: cannot be read as a raster's attribute table, with a column "
            "Value. Copy it again, or remove it if the pixels hold the legend's own codes."
        ) from None


def _table(values: Any, columns: Mapping[str, Sequence[Any]]) -> Categories:
    if len(values) > _MOST_ROWS:
        return {}
    table = {
        name: {
            int(value): text
            for value, cell in zip(values, cells, strict=True)
            if float(value).is_integer() and cell is not None and cell == cell
            if (text := str(cell).strip())
        }
        for name, cells in columns.items()
        if not _BOOKKEEPING.fullmatch(name)
    }
    return {name: column for name, column in table.items() if column}

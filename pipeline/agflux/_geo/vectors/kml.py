"""KML and KMZ. GDAL takes each folder for a layer, but people use folders to tidy one map."""

from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, tostring
from xml.parsers import expat

from agflux._catalog.schema import VectorFile
from agflux._errors import InputError, some, suggest
from agflux._geo.vectors import ogr
from agflux._geo.vectors.kml_fields import Attributes
from agflux._geo.vectors.layer import VectorLayer
from agflux._io.files import urls
from agflux._warnings import RunWarning, Severity

MAX_BYTES = 512 << 20
_SHAPES = ("Point", "LineString", "LinearRing", "Polygon", "MultiGeometry")


def layer(paths: list[Path], file: VectorFile, key: str, scratch: Path) -> VectorLayer:
    """All placemarks, or those in and below a folder. They are rewritten to `scratch` for GDAL."""
    name, folder = urls.display(file.path), file.layer
    if sum(path.stat().st_size for path in paths) > MAX_BYTES:
        raise InputError(
            f"{name}: is past the limit of {MAX_BYTES >> 20} MiB of KML. Save it as a GeoPackage."
        )
    try:
        roots = [_parsed(path.read_bytes()) for path in paths]
    except (expat.ExpatError, ValueError, LookupError) as error:
        raise InputError(f"{name}: is no valid KML ({error}). Save or copy it again.") from None
    chosen = roots if folder is None else _folders(roots, folder, paths[0].stem, name, key)
    flat = Element("kml", xmlns="http://www.opengis.net/kml/2.2")
    document = SubElement(flat, "Document")
    SubElement(document, "name").text = "placemarks"
    if not (placemarks := _all(chosen, "Placemark")):
        raise InputError(f"{name}: holds no placemarks, and its links, if any, are not followed.")
    attributes = Attributes(_all(roots, "Schema"), placemarks)
    reshaped = [_keep_every_ring(placemark) for placemark in placemarks]
    document.extend([attributes.schema(), *placemarks])
    scratch.write_bytes(tostring(flat, "utf-8"))
    # Its one layer may hold any kinds of shape.
    found = ogr.layer(str(scratch), file.model_copy(update={"layer": None}), key, True)
    return replace(
        found.renamed(attributes.columns(found.fields)),
        notes=_link_notes(chosen, paths, name),
        corrected=any(reshaped) or attributes.misread_by_gdal(found.fields),
    )


def _keep_every_ring(placemark: Element) -> bool:
    """Give each ring a boundary of its own, and a placemark one shape. Says if it had to.

    Google Earth reads several rings in one boundary, of which GDAL keeps one. The rings after the
    first become inner ones, and are later nested by where they lie.
    """
    changed = False
    for polygon in placemark.iter("Polygon"):
        outer, inner = (polygon.findall(f"{side}BoundaryIs") for side in ("outer", "inner"))
        rings = _all(outer + inner, "LinearRing")
        if len(outer) > 1 or any(len(boundary) > 1 for boundary in outer + inner):
            polygon[:] = [child for child in polygon if not child.tag.endswith("BoundaryIs")]
            for number, ring in enumerate(rings):
                SubElement(polygon, "innerBoundaryIs" if number else "outerBoundaryIs").append(ring)
            changed = True
    if len(shapes := [child for child in placemark if child.tag in _SHAPES]) > 1:
        placemark[:] = [child for child in placemark if child.tag not in _SHAPES]
        SubElement(placemark, "MultiGeometry").extend(shapes)
        changed = True
    return changed


def _link_notes(chosen: list[Element], paths: list[Path], name: str) -> tuple[RunWarning, ...]:
    links = [(href.text or "").strip() for href in _all(_all(chosen, "NetworkLink"), "href")]
    packed = {path.name for path in paths}
    if outside := [link for link in links if "//" in link or Path(link).name not in packed]:
        shown = some(Path(link.partition("?")[0]).name for link in outside)
        text = f"its links to other files were not followed: {shown}."
        return (RunWarning("links-not-followed", text, Severity.GRAVE, name),)
    return ()


def _parsed(data: bytes) -> Element:
    """Parse XML, ignoring namespaces, which some programs use and do not declare."""
    builder, parser = TreeBuilder(), expat.ParserCreate()
    parser.StartElementHandler = lambda tag, values: builder.start(_bare(tag), values)
    parser.EndElementHandler = lambda tag: builder.end(_bare(tag))
    parser.CharacterDataHandler = builder.data
    parser.Parse(data.lstrip(), True)
    return builder.close()


def _bare(tag: str) -> str:
    return tag.removeprefix("kml:")


def _all(roots: list[Element], *tags: str) -> list[Element]:
    """Each such element in or below these, once."""
    elements = (element for root in roots for element in root.iter() if element.tag in tags)
    return list(dict.fromkeys(elements))


def _folders(roots: list[Element], title: str, stem: str, name: str, key: str) -> list[Element]:
    titled: dict[str, list[Element]] = {}
    for folder in _all(roots, "Folder", "Document"):
        titled.setdefault((folder.findtext("name") or stem).strip().lower(), []).append(folder)
    if title.lower() not in titled:
        hint = suggest(title, titled) if titled else "It has no folders."
        raise InputError(f"{name}: has no folder '{title}' ({key}.layer). {hint}")
    return titled[title.lower()]

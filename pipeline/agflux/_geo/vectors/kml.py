"""KML and KMZ. GDAL takes each folder for a layer, but people use folders to tidy one map."""

from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, TreeBuilder, tostring
from xml.parsers import expat

from agflux._errors import InputError, some, suggest
from agflux._warnings import RunWarning, Severity

MAX_BYTES = 512 << 20


def flatten(
    paths: list[Path], folder: str | None, to: Path, name: str, key: str
) -> tuple[RunWarning, ...]:
    """Write all placemarks, or those in and below a folder, as one layer. Gives warnings."""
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
    layer = SubElement(flat, "Document")
    SubElement(layer, "name").text = "placemarks"
    layer.extend(_all(roots, "Schema") + _all(chosen, "Placemark"))
    if not layer.findall("Placemark"):
        raise InputError(f"{name}: holds no placemarks, and its links, if any, are not followed.")
    to.write_bytes(tostring(flat, "utf-8"))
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

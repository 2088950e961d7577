"""The attributes of KML placemarks, which GDAL is given as text under names that clash with none.

Left to itself, GDAL gives a field the type of its first declaration, and renames an attribute that
is called like one of a placemark's own parts, such as `name` or `id`.
"""

import re
from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement

_WHOLE_TYPES = ("int", "uint", "short", "ushort")
_NUMBER_TYPES = (*_WHOLE_TYPES, "float", "double")
_TRUTHS = {"1": "true", "yes": "true", "on": "true", "0": "false", "no": "false", "off": "false"}
_SCHEMA = "attributes"


class Attributes:
    """Rewrites the placemarks' extended data, and remembers what each attribute was called."""

    def __init__(self, schemas: Sequence[Element], placemarks: Sequence[Element]) -> None:
        # By its name in lower case: each attribute's first spelling, and its declared types.
        self._names: dict[str, str] = {}
        self._types: dict[str, set[str]] = {}
        self._numbers: dict[str, int] = {}
        declared = {}
        for schema in schemas:
            for field in schema.iter("SimpleField"):
                name, kind = self._listed(field), field.get("type", "").removeprefix("xsd:")
                self._types[name].add(kind)
                declared[schema.get("id") or schema.get("name"), name] = kind
        for placemark in placemarks:
            rewritten = Element("SchemaData", schemaUrl=f"#{_SCHEMA}")
            for data in placemark.findall("ExtendedData/Data"):
                self._add(rewritten, self._listed(data), data.findtext("value"), "")
            for group in placemark.findall("ExtendedData/SchemaData"):
                schema_id = group.get("schemaUrl", "").rpartition("#")[2]
                for data in group.findall("SimpleData"):
                    name = self._listed(data)
                    self._add(rewritten, name, data.text, declared.get((schema_id, name), ""))
            placemark[:] = [child for child in placemark if child.tag != "ExtendedData"]
            SubElement(placemark, "ExtendedData").append(rewritten)

    def schema(self) -> Element:
        schema = Element("Schema", name=_SCHEMA, id=_SCHEMA)
        for name in self._names:
            SubElement(schema, "SimpleField", name=self._column(name), type="string")
        return schema

    def columns(self, fields: Sequence[str]) -> dict[str, str]:
        """For each name that a catalog may use, one of GDAL's `fields`. The last of a name wins."""
        ours = {spelling: self._column(name) for name, spelling in self._names.items()}
        own = {field: field for field in fields if field not in ours.values()}
        taken = set(map(str.lower, own))
        # Catalogs may name an attribute as GDAL would have.
        aliases = {
            f"{name}2" if name.lower() in taken else re.sub(r"[^A-Za-z0-9_]", "_", name): column
            for name, column in ours.items()
        }
        return {name: column for name, column in (aliases | own).items() if name not in ours} | ours

    def misread_by_gdal(self, fields: Sequence[str]) -> bool:
        clashing = any(field.lower() in self._names for field in fields)
        return clashing or any(len(kinds) > 1 for kinds in self._types.values())

    def _listed(self, element: Element) -> str:
        spelling = element.get("name", "").strip()
        self._names.setdefault(name := spelling.lower(), spelling)
        self._numbers.setdefault(name, len(self._numbers))
        self._types.setdefault(name, set())
        return name

    def _column(self, name: str) -> str:
        return f"{_SCHEMA}_{self._numbers[name]}"

    def _add(self, to: Element, name: str, text: str | None, kind: str) -> None:
        text = _as_declared((text or "").strip(), kind)
        # A value that is not of its declared type is kept as it is.
        fits = kind not in _WHOLE_TYPES or re.fullmatch(r"-?[0-9]*", text)
        self._types[name].add(kind if fits else "")
        SubElement(to, "SimpleData", name=self._column(name)).text = text


def _as_declared(text: str, kind: str) -> str:
    """A value as a field of that type would show it in any other format."""
    if kind == "bool":
        return _TRUTHS.get(text.lower(), text.lower())
    if kind not in _NUMBER_TYPES:
        return text
    try:
        return str(int(text))
    except ValueError:
        try:
            number = float(text)
        except ValueError:
            return text
    return "" if number != number else str(int(number) if number.is_integer() else number)

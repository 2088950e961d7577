"""The kinds of value, and the keys, that all catalogs share."""

import os
import re
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    PrivateAttr,
    ValidationInfo,
    model_validator,
)

from agflux._catalog.years import FIRST_YEAR, LAST_YEAR, Years, parse_years
from agflux._errors import suggest
from agflux._io.files import urls
from agflux._warnings import RunWarning

MAX_FILL_KM = 500


def _location(value: Any, info: ValidationInfo | None) -> str:
    """A path or URL, or `{path, sha256}`, as one absolute location."""
    sha256 = None
    if isinstance(value, dict) and "path" in value and set(value) <= {"path", "sha256"}:
        value, sha256 = value["path"], value.get("sha256")
    value = os.fspath(value) if isinstance(value, os.PathLike) else value
    if hasattr(value, "to_csv"):
        raise ValueError("must be a path or a URL. Save the frame, or give one of factors to run()")
    if not isinstance(value, str) or not value.strip():
        raise ValueError("must be a path or a URL. Put it in quotes if it starts with a brace")
    if sha256 is not None and not re.fullmatch(r"[0-9a-fA-F]{64}", str(sha256)):
        raise ValueError("sha256 must be 64 hexadecimal digits. Copy it again")
    path = value.strip() if urls.scheme(value.strip()) else value.strip().replace("\\", "/")
    folder = info.context["folder"] if info and info.context else None
    return urls.with_sha256(urls.absolute(path, folder), sha256)


def builtin_name(value: Any) -> str | None:
    """The value as the name of something built in, or None if it is written as a path."""
    is_name = isinstance(value, str) and not re.search(r"[./\\]", value)
    return value.strip().lower() if is_name else None


def name_or_location(text: str) -> str:
    """A built-in name, or the location of the user's own table from the working folder."""
    return builtin_name(text) or _location(text, None)


def with_lower_keys(block: Mapping[Any, Any]) -> dict[str, Any]:
    """The block with its keys as they are compared."""
    return {str(key).strip().lower(): item for key, item in block.items()}


def lowered(value: Any) -> Any:
    return value.strip().lower().replace("\u00b2", "2") if isinstance(value, str) else value


def _where(value: Any) -> dict[str, list[str]]:
    """`{field: values}` as text. One value is a list of one, and null is an empty value."""
    if not isinstance(value, dict) or not value:
        raise ValueError(
            "must give fields and the values to keep, as in {waterway: [canal, ditch]}"
        )
    where = {}
    for field, given in value.items():
        values = given if isinstance(given, list | tuple) else [given]
        if not values or any(isinstance(item, dict | list | tuple) for item in values):
            raise ValueError(
                f"'{field}' needs a value to keep, or a list of them. Put quotes round '{{year}}'"
            )
        where[str(field).strip()] = ["" if item is None else str(item) for item in values]
    return where


Lower = BeforeValidator(lowered)
Name = Annotated[str, Lower]
Location = Annotated[str, BeforeValidator(_location)]
Listed = BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value])
Text = Annotated[
    str, Field(min_length=1), BeforeValidator(lambda v: v.strip() if isinstance(v, str) else v)
]
Places = Annotated[list[Text], Field(min_length=1), Listed]
Year = Annotated[int, Field(ge=FIRST_YEAR, le=LAST_YEAR)]
YearsValue = Annotated[Years, PlainValidator(parse_years)]
FillKm = Annotated[float, Field(ge=0, le=MAX_FILL_KM)]
Where = Annotated[dict[str, list[str]], BeforeValidator(_where)]


class Block(BaseModel):
    # A run uses few kinds of block, and building all their validators would slow every start.
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, value: Any) -> Any:
        if isinstance(value, str | list | os.PathLike) and "path" in cls.model_fields:
            value = {"path": value}
        if not isinstance(value, dict):
            return value
        block = with_lower_keys(value)
        if len(block) < len(value):
            raise ValueError("a key is given twice, in different letter case. Keep one")
        if "sha256" in block and "path" in block:
            block["path"] = {"path": block["path"], "sha256": block.pop("sha256")}
        unknown = [key for key in block if key not in cls.model_fields]
        if unknown:
            raise ValueError(
                " ".join(f"unknown key '{k}'. {suggest(k, cls.model_fields)}" for k in unknown)
            )
        return {key: item for key, item in block.items() if item is not None}


class RasterOptions(Block):
    """Keys that override what a raster file says of itself."""

    crs: str | None = None
    nodata: float | None = None
    variable: str | None = None


class RasterFile(RasterOptions):
    path: Location
    # The variable to read from a file of several, unless `variable` names another.
    usual_variable: ClassVar[str] = ""


class YearRaster(RasterFile):
    """A file of the map that the catalog gives for one year."""

    # Left out of dumps, from which keys in the store are made.
    year: int = Field(exclude=True)


class Stack(RasterFile):
    first_year: Year


class VectorFile(Block):
    path: Location
    layer: str | None = None
    field: str | None = None
    crs: str | None = None
    # Left out of dumps, so that a catalog without it keeps its keys in the store.
    where: Where | None = Field(None, exclude=True)

    def options(self, *without: str) -> dict[str, Any]:
        """How the file is read, for a key in the store."""
        where = {"where": self.where} if self.where else {}
        return self.model_dump(exclude={"path", *without}) | where


class Catalog(Block):
    version: Annotated[Literal[1], BeforeValidator(int)]
    name: str = "unnamed"
    synthetic: bool = False
    gwp: Annotated[str, AfterValidator(str.upper)] | None = None
    years: YearsValue | None = None
    _notes: list[RunWarning] = PrivateAttr(default_factory=list)

    @property
    def notes(self) -> list[RunWarning]:
        """Warnings about the catalog's own file."""
        return self._notes

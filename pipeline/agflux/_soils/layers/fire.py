"""What the values of a fire map mean, as the share of a pixel or polygon that burned."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from agflux._errors import InputError, some
from agflux._geo.rasters.raster import Raster
from agflux._io.files import urls
from agflux._io.where import year_in
from agflux._soils.layers.units import HECTARES_PER, WHOLE, parse_unit

LAST_DAY = 366
# An area from a sphere, or rounded, may be this much of our area for the same ground.
_MOST_OF_AREA = 1.1
_ROUNDING = 1e-6
_YEARS = 1700, 2200
_BYTE_FILL = 255
_CHOICES = (
    "Say what they are with fire.values: `burned` (above 0 burned whole), `day` (1 to 366 burned, "
    "and other codes did not), `year` (of the burn), `fraction` or `area` (of each {})."
)
# Words for the layers that come with a burned-area product but are no burned area.
_QUALITY = re.compile(
    r"\b(?:confidence|conf|uncertainty|probability|quality|standard error|(?:first|last) day"
    r"|observed|burnable)\b|\besacci\b.*\bfire\b.*\b(?:cl|lc)\b"
)
# These mean other things too, such as Chile, so they count only beside a layer that lacks them.
_SHORT_QUALITY = re.compile(r"\b(?:qa|qc|cl|lc|land cover)\b")
_SHARE = re.compile(r"\b(?:fraction|frac|percent|percentage|pct|perc)\b")


@dataclass(frozen=True)
class FireValues:
    """How to read the fire map of one year."""

    # The catalog's fire.values. With None, a mask, classes and days are read, and no more.
    kind: str | None
    year: int
    # The field of a vector file.
    field: str = ""

    @property
    def are_shares(self) -> bool:
        return self.kind in ("fraction", "area")

    @property
    def identity(self) -> tuple[object, ...]:
        """Their part of a layer's key, which is empty where the catalog does not say."""
        parts = self.kind, self.kind == "year" and self.year
        return tuple(filter(None, parts))

    def of_pixels(self, tile: Raster, pixels: NDArray) -> NDArray[np.float64]:
        """The burned share of each pixel, or for `area` its burned hectares. No data is 0."""
        numbers = np.nan_to_num(tile.quantities(pixels))
        if self.kind is None and _may_hold_byte_fill(tile) and (numbers == _BYTE_FILL).any():
            raise tile.error(
                "holds 255, which NetCDF gives to bytes that were never written, and names no fill "
                "value. Set `fire.nodata: 255` if that is no data, or else `fire.values: burned`."
            )
        subject = f"{tile.name}: holds"
        return self._decoded(numbers, subject, "pixel", words_of(tile), tile.stated.unit)

    def of_labels(self, name: str, labels: Sequence[str]) -> NDArray[np.float64]:
        """The burned share of the polygons with each label.

        For `area`, a label is the field's value, a slash, and the feature's own hectares.
        """
        if self.kind in (None, "burned") and not any(labels):
            return np.ones(len(labels))
        if not self.field:
            raise InputError(
                f"{name}: holds polygons, so `fire.values: {self.kind}` needs fire.field. Name the "
                "field, or remove fire.values if all its polygons burned."
            )
        subject = f"{name}: its field {self.field} holds"
        texts = [label.rpartition("/")[0] for label in labels] if self.kind == "area" else labels
        numbers, wrong = self._numbers(texts)
        if wrong:
            raise InputError(f"{subject} {self._not_numbers(wrong)}")
        # A file of one year's fires may repeat that year.
        if self.kind is None and (numbers[numbers > 0] == self.year).all():
            numbers = np.sign(numbers)
        decoded = self._decoded(numbers, subject, "polygon", words(self.field), self.field_unit)
        if self.kind != "area":
            return decoded
        own_ha = np.array([float(label.rpartition("/")[2]) for label in labels])
        return share_of_area(decoded, own_ha, name, "polygon")

    def years_in(self, labels: Sequence[str]) -> set[int]:
        """The years that a field of years or dates holds."""
        numbers, _ = self._numbers(labels)
        return set(_years_of(numbers).astype(int).tolist()) - {0}

    @property
    def field_unit(self) -> str:
        """The unit that ends the field's name, as in AREA_HA or BurnedKm2; or else empty."""
        parts = words(self.field).split()
        endings = (" ".join(parts[-count:]) for count in (3, 2, 1))
        return next((text for text in endings if parse_unit(text) in (*HECTARES_PER, *WHOLE)), "")

    def _numbers(self, texts: Sequence[str]) -> tuple[NDArray[np.float64], list[str]]:
        """The texts as numbers, with 0 for an empty one, and those that are no numbers."""
        numbers, wrong = np.zeros(len(texts)), []
        for index, text in enumerate(texts):
            year = year_in(text) if self.kind == "year" else None
            try:
                numbers[index] = float(year or text or 0)
            except ValueError:
                wrong.append(text)
        return np.nan_to_num(numbers), wrong

    def _not_numbers(self, wrong: list[str]) -> str:
        if self.kind == "year":
            remedy = "Correct them, or choose another fire.field."
        elif all(map(year_in, wrong)):
            remedy = "Set `fire.values: year` to count each polygon in the year of its date."
        else:
            remedy = "Remove fire.field if all its polygons burned, or choose them with fire.where."
        wanted = "a year, or a date such as 2019-08-31" if self.kind == "year" else "a number"
        return f"{some((f'{text!r:.40}' for text in wrong), 4)}, but must hold {wanted}. {remedy}"

    def _decoded(
        self, numbers: NDArray, subject: str, noun: str, named: str, stated_unit: str
    ) -> NDArray[np.float64]:
        def refuse(wrong: NDArray[np.bool_], reason: str) -> None:
            if wrong.any():
                shown = some((f"{value:.7g}" for value in np.unique(numbers[wrong])), 4)
                raise InputError(f"{subject} {shown}, {reason}")

        unit, positive, choices = parse_unit(stated_unit), numbers > 0, _CHOICES.format(noun)
        if_missing = "If that is no data, set fire.nodata. " * (noun == "pixel")
        broken, years = positive & (numbers % 1 != 0), _years_of(numbers)
        if unit in (*HECTARES_PER, *WHOLE) and self.kind != "burned":
            meant = "area" if unit in HECTARES_PER else "fraction"
            reason = f"in the unit {stated_unit!r:.40}, which is that of a burned {meant}."
            refuse(positive & (self.kind != meant), f"{reason} {choices}")
        match self.kind:
            case None:
                refuse(broken, f"which look like fractions or areas. {choices}")
                refuse(years > 0, f"which look like years or dates, or else areas. {choices}")
                refuse(
                    numbers > LAST_DAY,
                    f"which are no days of the year, but may be areas or codes for unmapped "
                    f"ground. {choices}",
                )
                refuse(
                    (numbers > 1) & bool(_QUALITY.search(named)),
                    "and is named as a confidence or quality layer, which is above 0 on unburned "
                    f"ground too. Give the product's layer of burn dates. If this is it: {choices}",
                )
                refuse(
                    (numbers > 1) & bool(_SHARE.search(named)),
                    f"and is named as a fraction or percentage. {choices}",
                )
            case "day":
                refuse(positive & (numbers < 1) | (years > 0), f"which are no days. {choices}")
                return (positive & (numbers <= LAST_DAY)).astype(np.float64)
            case "year":
                refuse(
                    positive & (years == 0),
                    f"which are no years of four digits. {if_missing}Otherwise write the years in "
                    "full, or correct fire.values.",
                )
                return (years == self.year).astype(np.float64)
            case "fraction":
                shares = numbers / WHOLE.get(unit or "", 1)
                refuse(
                    shares > 1 + _ROUNDING,
                    f"which is more than the whole {noun}. {if_missing}If these are percentages, "
                    + (
                        "give the file the unit % (rio edit-info FILE --bidx 1 --units %)."
                        if noun == "pixel"
                        else "end the field's name in _pct."
                    ),
                )
                return np.clip(shares, 0, 1)
            case "area":
                refuse(
                    positive & bool(stated_unit) & (unit not in HECTARES_PER),
                    f"in the unit {stated_unit!r:.40}, but `fire.values: area` needs one of "
                    f"{some(HECTARES_PER)}. Correct one or the other.",
                )
                # The survey warns where no unit is stated.
                return np.maximum(numbers, 0) * HECTARES_PER.get(unit or "", HECTARES_PER["m2"])
        return positive.astype(np.float64)


def share_of_area(burned_ha: NDArray, own_ha: NDArray, name: str, noun: str) -> NDArray[np.float64]:
    shares = np.divide(burned_ha, own_ha, out=np.zeros(len(burned_ha)), where=own_ha > 0)
    if (shares > _MOST_OF_AREA).any():
        worst = shares.argmax()
        raise InputError(
            f"{name}: gives {burned_ha[worst]:,.6g} ha as burned in a {noun} of "
            f"{own_ha[worst]:,.6g} ha. Check its unit and fire.values. A map of areas must keep "
            f"the {noun}s that it was made with."
        )
    return np.minimum(shares, 1)


def quality_words(tile: Raster) -> set[str]:
    """The words in the names of the file and band that mark a layer of confidence or the like."""
    named = words_of(tile)
    return {*_QUALITY.findall(named), *_SHORT_QUALITY.findall(named)}


def words_of(tile: Raster) -> str:
    return words(f"{urls.basename(tile.name)} {tile.band_name}")


def words(name: str) -> str:
    """A name in lower-case words, whether it was written as First_Day or FirstDay."""
    return re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", name).lower().strip()


def _years_of(numbers: NDArray) -> NDArray:
    """The year of each number that is written as YYYY, YYYYDDD or YYYYMMDD, and else 0."""
    years = np.zeros(numbers.shape)
    for divisor, most in ((1, 0), (1000, LAST_DAY), (10_000, 1231)):
        year, rest = np.divmod(numbers, divisor)
        years += year * ((_YEARS[0] <= year) & (year <= _YEARS[1]) & (rest <= most))
    return years


def _may_hold_byte_fill(tile: Raster) -> bool:
    return tile.format == "hdf5" and (tile.stored or tile.dtype) == "uint8" and not tile.nodata

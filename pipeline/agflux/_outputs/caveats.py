"""What must travel with an exported number: that it is synthetic, partial or short of something."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from agflux._catalog.years import spans
from agflux._errors import some
from agflux._outputs.contents import is_energy, map_years, named_area
from agflux._release.manifest import ManifestDict
from agflux._release.reader import Release

SYNTHETIC = "Synthetic data: not real estimates"
PARTIAL = "Partial: the run covers only part of this area"
OWN_FACTORS = "With the user's own emission factors"
SCENARIO = "Scenario: what rewetting would avoid, not an estimate of emissions"
CUT = "Incomplete: a UNdata export was cut short, so a carrier may be missing"

_SMALLEST_NOTED_HA = 0.5
# Each column of hectares that an estimate lacks or holds, and the words for it.
_HECTARES = {
    "area_no_land_cover_ha": "Leaves out {:.0f} ha of organic soil with no land cover",
    "area_no_factors_ha": "Leaves out {:.0f} ha of organic soil in a use that has no factors",
    "area_no_livestock_ha": "Leaves out {:.0f} ha of grassland with no livestock data",
    "area_no_drainage_ha": "Leaves out {:.0f} ha of forest whose drainage is unknown",
    "area_other_uses_ha": "Leaves out {:.0f} ha of land uses that FAOSTAT has no item for",
    "area_no_country_ha": "Includes {:.0f} ha that lie in no country",
    "area_no_climate_ha": "Leaves out {:.0f} ha with no climate zone",
}
_HECTARES_OF_A_TABLE = {"area_no_land_cover_ha": "Leaves out {:.0f} ha whose use is not given"}


def release_caveats(manifest: ManifestDict) -> list[str]:
    holds = {SYNTHETIC: manifest["synthetic"], OWN_FACTORS: manifest["method"].get("own_factors")}
    return [text for text, applies in holds.items() if applies]


def sum_of_provinces(number: float, manifest: ManifestDict) -> str:
    """Nothing shows whether a zones file has all the provinces of a country."""
    provinces = f"Sum of the {number:.0f} province{'s' * int(number > 1)}"
    if manifest["details"].get("from_table"):
        return f"{provinces} in the activity table"
    bounded = manifest["details"]["partial"] and not named_area(manifest)
    return f"{provinces} in the zones file{' that the run reaches' * bounded}"


def yearly_input(manifest: ManifestDict) -> str:
    """What a year with none of its own repeats."""
    return "activity data" if manifest["details"].get("from_table") else "land-cover map"


def gaps(release: Release) -> list[str]:
    """A sentence on each way in which the inputs fall short of the years or the areas."""
    cuts = release.manifest["details"].get("cut", [])
    areas = sorted({area for cut in cuts for area in cut["areas"]})
    text = f"A UNdata export was cut short, so a carrier may be missing for {some(areas)}."
    return [text] * bool(areas) + repeated_years(release)


def repeated_years(release: Release) -> list[str]:
    """A sentence on the years that have no map of their own, if there are any."""
    if is_energy(release.manifest):
        return []
    by_map = map_years(release).query("imputed").groupby("land_cover_year")["year"]
    repeats = [f"that of {map_year} stands for {spans(years)}" for map_year, years in by_map]
    text = f"Years with no {yearly_input(release.manifest)} of their own are imputed"
    return [f"{text}: {'; '.join(repeats)}."] if repeats else []


def notes(rows: pd.DataFrame, measure: str, manifest: ManifestDict) -> pd.Series:
    """The note on one measure, for rows with partial, GAPS and perhaps a `note` of their own."""
    no_amount = rows["incomplete"] & ~rows["no_factor"] & ~rows["cut"]
    texts = [
        _where(rows["partial"], PARTIAL),
        _worded(rows["provinces"], lambda number: sum_of_provinces(number, manifest)),
        _where(no_amount, "Incomplete: an input row has no amount"),
        _where(rows["cut"], CUT),
    ]
    if "imputed" in rows:
        repeats = f"Repeats the {yearly_input(manifest)} of {{}}"
        texts.append(_worded(rows["land_cover_year"].where(rows["imputed"], 0), repeats.format))
    from_table = manifest["details"].get("from_table")
    for column, text in (_HECTARES | (_HECTARES_OF_A_TABLE if from_table else {})).items():
        # Land with no climate zone has no emissions, but does count in the area.
        if column in rows and (column, measure) != ("area_no_climate_ha", "area_ha"):
            noted_ha = rows[column].where(rows[column] > _SMALLEST_NOTED_HA, 0.0)
            texts.append(_worded(noted_ha, text.format))
    if measure in ("co2_kt", "co2eq_kt"):
        texts.append(_where(rows["no_factor"], "Leaves out electricity with no CO2 factor"))
    if "note" in rows:
        texts.append(rows["note"].fillna(""))

    joined = pd.Series("; ".join(release_caveats(manifest)), rows.index, "str")
    for text in texts:
        if (text != "").any():
            joined = joined + _where((joined != "") & (text != ""), "; ") + text
    return joined


def _where(holds: pd.Series, text: str) -> pd.Series:
    return pd.Series(text, holds.index, "str").where(holds.astype(bool), "")


def _worded(numbers: pd.Series, words: Callable[[Any], str]) -> pd.Series:
    """The words for each number but zero."""
    codes, distinct = pd.factorize(numbers)
    texts = pd.array([words(number) if number else "" for number in distinct], "str")
    return pd.Series(texts.take(codes), numbers.index)

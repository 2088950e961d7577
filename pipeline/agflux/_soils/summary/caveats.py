"""What an exported number of a soils release leaves out or repeats."""

from collections.abc import Callable
from typing import Any

import pandas as pd

from agflux._catalog.years import spans
from agflux._soils.method.factor_table import factor_years
from agflux._soils.method.factors import factor_set_of
from agflux._soils.summary.results import SoilsResults
from agflux._summary.caveats import joined_notes

SCENARIO = "Scenario: what rewetting would avoid, not an estimate of emissions"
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


def sum_of_provinces(number: float, results: SoilsResults) -> str:
    """Says that a country is a sum of provinces, since a file may not have them all."""
    provinces = f"Sum of the {number:.0f} province{'s' * int(number > 1)}"
    if results.details.from_table:
        return f"{provinces} in the activity table"
    bounded = results.details.partial and not results.area
    return f"{provinces} in the zones file{' that the run reaches' * bounded}"


def repeated_years(results: SoilsResults) -> list[str]:
    """A sentence on the years that have no map of their own, if there are any."""
    imputed = results.map_years.query("imputed")
    by_map = imputed[~imputed["year"].isin(list(results.interpolated))].groupby("land_cover_year")
    verb = "are" if results.details.from_table else "is"
    ways = [
        f"the {results.yearly_input} of {map_year} {verb} used for {spans(years)}"
        for map_year, years in by_map["year"]
    ]
    if years := list(results.interpolated):
        ways.append(f"{spans(years)} {'are' if years[1:] else 'is'} interpolated")
    text = f"Years with no {results.yearly_input} of their own are imputed"
    return [f"{text}: {'; '.join(ways)}."] if ways else []


def _worded(numbers: pd.Series, words: Callable[[Any], str]) -> pd.Series:
    """The words for each number but zero."""
    codes, distinct = pd.factorize(numbers)
    texts = pd.array([words(number) if number else "" for number in distinct], "str")
    return pd.Series(texts.take(codes), numbers.index)


def row_notes(rows: pd.DataFrame, measure: str, results: SoilsResults) -> pd.Series:
    """One measure's note, for rows with partial, provinces, map years, note and any _HECTARES."""

    def imputed(year: int) -> str:
        if year in results.interpolated:
            return (
                f"Interpolated between the {results.yearly_inputs} of {results.interpolated[year]}"
            )
        return f"Repeats the {results.yearly_input} of {results.map_of_year[year]}"

    texts = [
        _worded(rows["provinces"], lambda number: sum_of_provinces(number, results)),
        _worded(rows["year"].where(rows["imputed"], 0), imputed),
    ]
    hectares = _HECTARES | (_HECTARES_OF_A_TABLE if results.details.from_table else {})
    for column, text in hectares.items():
        # Land with no climate zone has no emissions, but does count in the area.
        if column in rows and (column, measure) != ("area_no_climate_ha", "area_ha"):
            noted_ha = rows[column].where(rows[column] > _SMALLEST_NOTED_HA, 0.0)
            texts.append(_worded(noted_ha, text.format))
    return joined_notes(rows, texts, results.manifest, _years_without_own_factors(results))


def _years_without_own_factors(results: SoilsResults) -> set[int]:
    """The years that factors by year leave out. Own curves may hold in any year."""
    method = results.manifest.method
    if method.curves or not factor_years(method.factor_table):
        return set()
    held = {row.years for table in factor_set_of(method.factor_table).own for row in table.rows}
    return {year for year in results.manifest.years if not any(year in years for years in held)}

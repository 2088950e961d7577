"""What a domain hands to `_outputs`, which renders it without knowing the domain.

Whatever needs a table is a function, so that an output reads only the tables that it shows. An
"item" is what emissions are divided by within an area: a land use, or an energy carrier.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from agflux._release.record import Manifest
from agflux._summary.blocks import Block
from agflux._summary.changes import YearChange
from agflux._summary.explanation import Explanation
from agflux._summary.results import Results
from agflux._summary.sections import Section
from agflux._summary.sheets import Sheet


@dataclass(frozen=True, kw_only=True)
class MethodSummary:
    """How the release was made. All of it comes from the manifest."""

    # Sentences that a reader needs before the first number.
    remarks: list[str]
    # How maps were combined, or None if the run read none.
    overlay: str | None = None
    # West, south, east and north, or None if the run read no maps.
    bounds: tuple[float, float, float, float] | None = None
    # The items that the method estimates.
    items: list[str]
    # The domain's own choices, by the name that a comparison gives them when they differ.
    choices: Mapping[str, object] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Overview:
    """Small tables with years across, for the workbook's first sheet and for notebooks."""

    totals: Callable[[], Block]
    # The first is CO2eq by item, which the workbook draws.
    breakdowns: Callable[[], list[Block]]
    # By an item's label, as #RRGGBB. An item with none takes the spreadsheet's own.
    colours: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class WorkbookContents:
    sheets: Callable[[], list[Sheet]]
    # Each by its name in Python. One that is too long for a sheet is left out, with a note.
    optional_sheets: Callable[[], dict[str, Sheet]] = dict
    # Topics and their text, for the sheet About.
    about: Callable[[], list[tuple[str, str]]]
    # Nested settings, for the sheet Method.
    settings: Mapping[str, object]
    # Tables quoted from the manifest, by their sheet's title and description. One with no columns
    # gets no sheet.
    quoted: Callable[[], Mapping[tuple[str, str], pd.DataFrame]]


@dataclass(frozen=True, kw_only=True)
class FaostatContents:
    # As `by_country`, for FAOSTAT's areas and items, with `note` and `aggregate` (sums others).
    rows: Callable[[], pd.DataFrame]
    # The Note column for one measure of such rows, once they have their map years.
    row_notes: Callable[[pd.DataFrame, str], pd.Series]
    has_source_columns: bool
    # Sentences for whoever exports the file, and for whoever compares with a download.
    export_notes: Callable[[], list[str]] = list
    comparison_notes: list[str] = field(default_factory=list)
    # The part of the co2_kt of such rows that is from dissolved carbon, which FAOSTAT leaves out.
    dissolved_co2_kt: Callable[[pd.DataFrame], pd.Series] | None = None


@dataclass(frozen=True, kw_only=True)
class ComparisonContents:
    # Year, PLACE, item, the measures, GAPS and partial. One item is TOTAL.
    by_country: Callable[[], pd.DataFrame]
    # Year, zone, name, PLACE, item, the measures and partial. None if the domain has no zones.
    by_zone: Callable[[], pd.DataFrame] | None = None
    # Items that sum others, in which a change of mix would look like a change of factor.
    summed_items: Sequence[str] = ()
    # Year, any zone, PLACE, item, stratum and the measures, so fine that a row has one factor.
    strata: Callable[[], pd.DataFrame]
    # The places that the run was confined to, if none of them is a whole country.
    subnational_places: Callable[[], list[str]] = list
    # From one year to a later one. Raises NoChangeError if the two cannot be compared.
    change: Callable[[int, int], YearChange]
    # Imputed years whose strata or factors may not be those of their map's year.
    unlike_their_map: Callable[[], set[int]] = set
    # Of those, the ones that are evidence: one for each set of strata and factors.
    years_of_new_inputs: Callable[[], set[int]] = set


@dataclass(frozen=True, kw_only=True)
class Summary:
    results: Results
    # The domain's name, as a sentence would start with it.
    title: str
    # "land use" or "carrier".
    item_name: str
    # A sentence on each way in which the inputs fall short of the years or the areas.
    input_gaps: Callable[[], list[str]]
    # Adds land_cover_year and imputed to rows that have a `year`.
    with_map_years: Callable[[pd.DataFrame], pd.DataFrame]
    # What a run prints at its end. Like the report, it is only made of a release just computed.
    terminal: Callable[[], list[Section]]
    method: MethodSummary
    overview: Overview
    workbook: WorkbookContents
    faostat: FaostatContents
    comparison: ComparisonContents
    # For a year and a zone, or all zones. None if the domain has no hectares.
    explain: Callable[[int, str | None], Explanation] | None = None

    @property
    def manifest(self) -> Manifest:
        return self.results.manifest

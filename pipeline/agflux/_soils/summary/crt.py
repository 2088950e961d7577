"""The table `land_categories` on sheets laid out like the UNFCCC's common reporting tables."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from agflux._soils.method.categories import EXTRACTION, category_of
from agflux._soils.method.land_uses import OTHER
from agflux._soils.method.methods import method_of_release
from agflux._soils.method.strata import DRAINAGE as DRAINAGE_STRATUM
from agflux._soils.summary import crt_rows
from agflux._soils.summary.caveats import row_notes
from agflux._soils.summary.countries import placed, placed_zones, provinces, with_map_years
from agflux._soils.summary.crt_rows import AGRICULTURE, DRAINAGE, FARMED, Land, Part, Row
from agflux._soils.summary.results import SoilsResults
from agflux._soils.summary.unfccc import GASES, YEAR_MARKS, less, reported_numbers
from agflux._summary.countries import PLACE, summed
from agflux._summary.sheets import Sheet

_ABOUT = {
    AGRICULTURE: "The N2O of drained cropland and grassland.",
    DRAINAGE: "CO2 from dissolved carbon, N2O and CH4, of drained and of rewetted land.",
}
_STOCK_CHANGE = "The carbon stock change on site, a loss being negative, and the same as CO2."
_COLUMNS = {
    AGRICULTURE: ["area_ha", "n2o_n_kg_per_ha", "n2o_kt"],
    DRAINAGE: [
        *("area_kha", "off_site_co2_kg_per_ha", "n2o_n_kg_per_ha", "ch4_kg_per_ha"),
        *("off_site_co2_kt", "n2o_kt", "ch4_kt"),
    ],
}
_STOCK_CHANGE_COLUMNS = [
    *("area_kha", "stock_change_c_t_per_ha", "stock_change_c_kt", "on_site_co2_kt"),
]
_FOR_COPYING = (
    "A block for each country and year, with no totals. NO means that such land does not occur, "
    "NE that it was not estimated, and IE that it is included elsewhere. The sheet is for copying "
    "from, and is untried against the official tool."
)
_NOT_KNOWN_DRAINED = (
    "Leaves out land that is not known to be drained or rewetted. Tables 4.A to 4.F give its area, "
    "on their rows 'Not estimated'"
)
_LAND = ["crt_code", "category", "from_category"]
_AREAS = ["area_ha", "drained_ha", "rewetted_ha", "not_estimated_ha"]
_AREAS += ["area_no_climate_ha", "rewetted_no_climate_ha"]
_VALUES = [*_AREAS, *GASES, *(f"rewetted_{gas}" for gas in GASES)]


def reporting_sheets(results: SoilsResults) -> dict[str, Sheet]:
    """Tables 3.D, 4.A to 4.F and 4(II). Each tonne is on one row of one of them."""
    land = placed(results.tables["land_categories"], results)
    blocks = _blocks(land, results)
    land = land.merge(blocks[["block", "year", *PLACE]], on=["year", *PLACE])
    known = _Known(results)
    return {
        f"land_categories, as {table},": _sheet(
            table, _amounts(_filled(rows, land, blocks, known), known)
        )
        for table, rows in crt_rows.tables().items()
    }


class _Known:
    """What the run's inputs and method can show. Only there does a zero mean that there is none."""

    def __init__(self, results: SoilsResults) -> None:
        uses, details = results.land_uses, results.details
        drained = {name for name, use in uses.items() if use.drained != "rewetted"}
        self._extraction = EXTRACTION in drained
        self._with_factors = {category_of(name) for name in drained - {EXTRACTION}}
        self._mapped = {OTHER, *map(category_of, drained)}
        self._mapped |= set(results.tables["land_categories"]["category"].unique())
        self.rewetting = len(drained) < len(uses) or (
            DRAINAGE_STRATUM in details.strata
            and method_of_release(results.manifest).factors.rewetted is not None
        )
        assert details.land_history
        self.first_year = details.land_history.first_year

    def is_mapped(self, land: Land) -> bool:
        kinds = {"flooded land": False, "peat extraction": self._extraction}
        categories = {land.category, land.from_category}
        return kinds.get(land.wetland or "", True) and categories <= self._mapped

    def has_factors(self, land: Land) -> bool:
        return land.category in self._with_factors or land.wetland == "peat extraction"


def _blocks(land: pd.DataFrame, results: SoilsResults) -> pd.DataFrame:
    """Each place and year with organic soil, numbered, with its note."""
    zones = placed_zones(results)
    blocks = land[[*PLACE, "year"]].drop_duplicates()
    blocks = blocks.merge(summed(zones[[*PLACE, "partial"]], PLACE), on=PLACE)
    blocks = blocks.merge(provinces(zones), how="left", on=PLACE).fillna({"provinces": 0.0})
    blocks = with_map_years(blocks.sort_values(["area", "year"], ignore_index=True), results)
    notes = row_notes(blocks.assign(note=""), "co2_kt", results)
    return blocks.assign(note=notes).reset_index(names="block")


def _filled(
    rows: list[Row], land: pd.DataFrame, blocks: pd.DataFrame, known: _Known
) -> pd.DataFrame:
    """Every row in every block, with the sums of its land."""
    lines = pd.DataFrame(
        {
            "row": number,
            "category": row.code,
            "description": row.description,
            "subdivision": row.part and row.part.value,
            "is_converted": all(kind.is_converted for kind in row.lands),
            "is_farmed": all(kind.category in FARMED for kind in row.lands),
            "is_mapped": any(map(known.is_mapped, row.lands)),
            "has_factors": any(map(known.has_factors, row.lands)),
        }
        for number, row in enumerate(rows)
    )
    members = pd.DataFrame(
        asdict(kind) | {"row": number} for number, row in enumerate(rows) for kind in row.lands
    )
    sums = land.merge(members, on=_LAND).groupby(["block", "row"])[_VALUES].sum(min_count=1)
    table = blocks.merge(lines, how="cross").join(sums, on=["block", "row"])
    return table.fillna(dict.fromkeys(_AREAS, 0.0))


def _amounts(rows: pd.DataFrame, known: _Known) -> pd.DataFrame:
    """Each row's own `part_ha` and gases, and the notation `key` for its cells with no number."""
    whole, drained, rewetted, gap = (rows["subdivision"] == part for part in Part)
    no_climate_ha, wet_no_climate_ha = rows["area_no_climate_ha"], rows["rewetted_no_climate_ha"]
    gap_ha = rows["not_estimated_ha"] + no_climate_ha
    wet_ha = less(rows["rewetted_ha"], wet_no_climate_ha)
    dry_ha = less(rows["drained_ha"] + wet_no_climate_ha, no_climate_ha)
    # Of land that is not known to be drained, only the tables of all organic soil have the area.
    own_gap_ha = gap_ha if whole.any() else no_climate_ha
    part_ha = np.select(
        [whole, drained, rewetted, gap], [less(rows["area_ha"], gap_ha), dry_ha, wet_ha, own_gap_ha]
    )
    emits = (whole & (dry_ha + wet_ha > 0)) | ((drained | rewetted) & (part_ha > 0))
    for gas in GASES:
        wet_kt = rows[f"rewetted_{gas}"]
        own_kt = rows[gas].mask(drained, rows[gas] - wet_kt).mask(rewetted, wet_kt)
        rows[gas] = own_kt.where(emits)

    no_factors = ~rows["has_factors"]
    may_occur = (
        (whole & (no_factors | (part_ha == 0)))
        | (drained & (no_factors | (gap_ha > wet_no_climate_ha)))
        | (rewetted & ((wet_no_climate_ha > 0) | (not known.rewetting)))
    )
    no_land = rows["area_ha"] == 0
    keys = [
        (emits | gap | (~no_land & may_occur) | (no_land & ~rows["is_mapped"]), "NE"),
        # Up to the first map no conversion can show, and all land counts as remaining.
        (no_land & rows["is_converted"] & (rows["year"] <= known.first_year), "IE"),
    ]
    key = pd.Series("NO", rows.index, "str").case_when(keys).where(rows["subdivision"].notna())
    note = rows["note"].where(rows["row"] == 0).mask(gap & (gap_ha > part_ha), _NOT_KNOWN_DRAINED)
    rows = rows.assign(part_ha=np.where(part_ha > 0, part_ha, np.nan), key=key, note=note)
    return rows[~gap | (gap_ha > 0)].reset_index(drop=True)


def _sheet(table: str, rows: pd.DataFrame) -> Sheet:
    area_ha = rows["part_ha"]
    in_agriculture = rows["is_farmed"] & (rows["subdivision"] == Part.DRAINED) & area_ha.notna()
    n2o_kt = rows["n2o_kt"].mask(in_agriculture & (table == DRAINAGE))
    every = reported_numbers(rows.assign(n2o_kt=n2o_kt), area_ha)
    numbers = {name: every[name] for name in _COLUMNS.get(table, _STOCK_CHANGE_COLUMNS)}
    keys = {
        name: rows["key"].mask(in_agriculture & name.startswith("n2o"), "IE") for name in numbers
    }
    cells = rows[["area", "year", "category", "description", "subdivision"]].assign(**numbers)
    cells = cells.join(rows.filter(YEAR_MARKS))
    return Sheet(
        f"Table {table}",
        cells.rename(columns={"area": "name"}).assign(note=rows["note"]),
        f"{_ABOUT.get(table, _STOCK_CHANGE)} {_FOR_COPYING}",
        {"name": "Country or zone", "area_ha": "Cultivated area"},
        keys,
        keeps_names=True,
        block_keys=("name", "year"),
    )

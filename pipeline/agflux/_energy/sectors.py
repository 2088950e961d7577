"""Rows of consumption that share a country, year and carrier: parts, totals or copies."""

import re
from dataclasses import replace

import pandas as pd

from agflux._energy.labels import keys, named
from agflux._energy.rows import ENERGIES, ROW, distinct
from agflux._errors import InputError, some
from agflux._io.tables import Table, read_table
from agflux._io.tables.choices import where_advice
from agflux._io.tables.totals import Key, check_totals
from agflux._io.tables.words import says_all
from agflux._reference.names import locate
from agflux._warnings import RunWarning

FISHING = "fishing"
# The sector is empty where a row is all of agriculture's use.
PART = [*ROW, "sector"]

_FARMING, _FISHING = re.compile(r"(?i)agri|farm|forest"), re.compile(r"(?i)fish")


def sectors(table: Table, catalog_key: str) -> pd.Series:
    """Each row's part of agriculture. Several are refused unless known, or chosen with `where`."""
    if "sector" not in table.frame:
        return pd.Series("", table.frame.index, "str")
    cells = table.frame["sector"]
    known = named(cells, "sectors")
    given = sorted(set(cells) - {""})
    if len(given) <= 1:
        return known.fillna("")
    if "sector" in table.selected or known[cells != ""].notna().all():
        return known.fillna(keys(cells))
    totals = [sector for sector in given if says_all(sector)]
    wanted = _likely(pd.Series(given, dtype="str"), catalog_key) or ["<those that should>"]
    raise InputError(
        f"{table.name} has the sectors {some(given)}, and every row would count as agriculture's. "
        "Keep only those that should, which are then added up."
        + "".join(f" {total!r:.60} may be a total of others." for total in totals[:1])
        + where_advice("To choose them", {"sector": wanted}, table.file)
    )


def _likely(names: pd.Series, catalog_key: str) -> list[str]:
    """The sectors whose names suggest that the catalog key is about them."""
    known = named(names, "sectors")
    fishing = (known == FISHING) | names.str.contains(_FISHING)
    farming = (known.notna() & ~fishing) | names.str.contains(_FARMING)
    if catalog_key == "fisheries":
        return names[fishing & ~farming].tolist()
    both = fishing & farming
    return names[both].head(1).tolist() or names[fishing | farming].tolist()


def sector_warnings(table: Table, records: pd.DataFrame) -> list[RunWarning]:
    """Of a sector that may be a total of the others, or that does not sound like agriculture."""
    if "sector" not in table.frame or records.empty:
        return []
    given = table.frame["sector"].drop_duplicates()
    given = given[given != ""]
    if len(given) == 1 and "sector" not in table.selected and not _likely(given, "consumption"):
        text = f"every row is of the sector {given.iloc[0]!r:.60}, and counts as agriculture's."
        return [RunWarning("sector-not-agriculture", text, file=table.name)]
    rows = records[["line", *PART, "unit"]]
    return check_totals(table, rows, records["amount"], [Key("sector")])


def refuse_repeats(table: Table, records: pd.DataFrame) -> None:
    """Refuse rows with the same country, year, carrier and sector: they may be copies, or parts."""
    repeated = records.duplicated(PART)
    if repeated.any():
        second = records.loc[repeated.idxmax()]
        alike = records[(records[PART] == second[PART]).all(axis="columns")]
        remedy = _choice_among(table, records, alike) or (
            "If the two are parts, add them up in one row; if not, remove one."
        )
        text = f"this has the country, year and carrier of line {alike['line'].iloc[0]}. {remedy}"
        raise table.error(second["line"], text)


def _choice_among(table: Table, records: pd.DataFrame, alike: pd.DataFrame) -> str:
    """What to do if one of these rows is the total of the others, or they differ in unit."""
    assert table.file
    # Columns that are otherwise not read may tell the rows apart.
    frame = read_table(table.file, replace(table.layout, keep=".+")).frame
    for column, cells in frame.loc[alike["line"]].items():
        if column in ("country", "carrier", "sector") or cells.nunique() == 1:
            continue
        if column == "unit":
            keep = cells.iloc[keys(cells).str.match("tj|terajoule").argmax()]
            text = f"They are in the units {some(cells.unique())}: if they are copies, keep one."
        else:
            is_country = locate(cells).eq(alike["area_code"].iloc[0]).fillna(False)
            totals = cells[cells.map(says_all) | is_country]
            if totals.empty:
                continue
            keep = totals.iloc[0]
            text = (
                f"Line {totals.index[0]} has {column} {keep!r:.60}, so it may be the total of the "
                "others. Keep the total alone, or remove it and add up the parts in one row."
            )
        kept = records[records["line"].isin(frame.index[frame[column] == keep])]
        loses_nothing = len(kept.drop_duplicates(PART)) == len(records.drop_duplicates(PART))
        wanted = {str(column): [keep]} if loses_nothing else {}
        return text + where_advice(f"To keep {keep!r:.60}", wanted, table.file)
    return ""


def with_parts_added(records: pd.DataFrame) -> pd.DataFrame:
    """The records with each ROW's sectors in one, which is `incomplete` if one has no amount."""
    records = records.assign(incomplete=records["energy_tj"].isna())
    is_part = records["sector"] != ""
    if not is_part.any():
        return records
    parts, unknown = records[is_part], records["incomplete"][is_part]
    parts = pd.concat([distinct(parts[~unknown], PART, "energy_tj"), parts[unknown]])
    grouped = parts.drop_duplicates(PART).groupby(ROW)
    sums = grouped.first()
    sums[ENERGIES] = grouped[ENERGIES].sum(min_count=1)
    sums["incomplete"] = grouped["incomplete"].any()
    sums["given"] = sums["given"].mask(grouped.size() > 1, sums["given"] + " and other sectors")
    return pd.concat([records[~is_part], sums.reset_index()], ignore_index=True)

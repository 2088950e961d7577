"""Reading a FAOSTAT download: long or wide, in bulk or from the web page, current or older."""

from dataclasses import dataclass

import pandas as pd

from agflux._errors import InputError, some
from agflux._io.tables import Layout, Table, read_table
from agflux._io.tables.layout import YEAR_HEADER, header_year
from agflux._outputs.faostat import codes
from agflux._reference.areas import area_codes, areas
from agflux._reference.groups import groups
from agflux._summary.caveats import DISSOLVED, PARTIAL, SYNTHETIC

KEYS = ["source", "year", "area_code", "item", "measure"]

_REQUIRED = {
    "area": ("country",),
    "item code": ("item code (fao)",),
    "item": (),
    "element code": (),
    "unit": (),
}
_OPTIONAL = {
    "area code": ("area code (fao)", "country code", "country code (fao)"),
    "m49": ("area code (m49)", "country code (m49)"),
    "iso3": ("area code (iso3)", "country code (iso3)"),
    "source code": (),
    "source": (),
    "note": (),
}
_LONG = Layout({**_REQUIRED, "year": ("year code",), "value": ()}, _OPTIONAL)
_WIDE = Layout(_REQUIRED, _OPTIONAL, keep=YEAR_HEADER)


@dataclass(frozen=True, eq=False)
class Download:
    name: str
    rows: pd.DataFrame  # KEYS in our terms, value and partial
    notes: list[str]
    synthetic: bool  # only an export of our own can be
    has_dissolved_carbon: bool  # likewise


def read_download(url: str, domain: str) -> Download:
    """The rows that mean the same as rows of a release of that domain."""
    table = read_table(url, _LONG, _WIDE)
    item, notes = _items(table, domain)
    measure = table.integers("element code").map(codes.elements()["measure"])
    wanted = item.notna() & measure.notna()
    if not wanted.any():
        raise InputError(
            f"{table.name} has no item and element that can be compared with a release of the "
            f"{domain} domain. Its items are: {some(table.frame['item'].unique()) or 'none'}. "
            f"Download {some(_comparable(domain).query('current')['name'])}."
        )
    _check_units(table, wanted)

    note = table.frame.get("note", pd.Series("", table.frame.index))
    keys = pd.DataFrame(
        {
            "source": _sources(table),
            "area_code": _area_codes(table),
            "item": item,
            "measure": measure,
            "partial": note.str.contains(PARTIAL, regex=False),
        }
    )[wanted]
    unknown = table.frame.loc[keys.index[keys["area_code"].isna()], "area"].unique()
    if len(unknown):
        notes.append(f"Areas that agflux does not know are left out: {some(unknown)}.")
    synthetic = bool(note.str.contains(SYNTHETIC, regex=False).any())
    dissolved = bool(note.str.contains(DISSOLVED, regex=False).any())
    rows = keys.dropna(subset="area_code").join(_values(table), how="inner").dropna(subset="value")
    return Download(table.name, _without_repeats(rows, table), notes, synthetic, dissolved)


def _comparable(domain: str) -> pd.DataFrame:
    return codes.items(domain).query("difference == ''")


def _items(table: Table, domain: str) -> tuple[pd.Series, list[str]]:
    """Our item for each row. Where FAO has reused a code, the name must agree too."""
    known = codes.items(domain)
    reused = known.loc[known["code"].duplicated(), "code"].tolist()
    code, name = table.integers("item code"), table.frame["item"]
    item = pd.Series(None, table.frame.index, "str")
    for entry in _comparable(domain).itertuples():
        same_name = name.str.casefold() == entry.name.casefold()
        item[code.isin([entry.code]) & (same_name | (entry.code not in reused))] = entry.parts
    others = name[item.isna() & code.notna()].unique()
    left_out = f"Not compared, as no item of agflux means the same: {some(others)}."
    return item, [left_out] if len(others) else []


def _check_units(table: Table, wanted: pd.Series) -> None:
    elements = codes.elements()
    used = pd.DataFrame({"code": table.integers("element code"), "unit": table.frame["unit"]})
    for line, code, unit in used[wanted].drop_duplicates().itertuples():
        if unit.casefold() not in elements.at[code, "spellings"].split():
            raise table.error(
                line,
                f"element {code} is in {unit!r:.40}, but FAOSTAT gives it in "
                f"{elements.at[code, 'unit']}. Use the download as it came.",
            )


def _sources(table: Table) -> pd.Series:
    """Each row's source. A download that names none holds FAO's own estimates."""
    known = codes.sources()
    if "source code" in table.frame:
        code = table.integers("source code")
        return code.map(known).fillna("source " + code.astype("str").fillna("unnamed"))
    if "source" in table.frame:
        return table.frame["source"].str.upper()
    return pd.Series(known[codes.TIER_1], table.frame.index)


def _area_codes(table: Table) -> pd.Series:
    """FAO's own code if given. Else the name comes first: China's M49 and ISO3 have both moved.

    Names are FAOSTAT's alone, in which "China" is more than the mainland.
    """
    known = pd.concat([areas(), groups()])
    m49 = known["m49"].dropna()
    by_number = {
        "area code": {code: code for code in known.index},
        "m49": dict(zip(map(int, m49), m49.index, strict=True)),
    }
    by_name = dict(zip(known["name"].str.casefold(), known.index, strict=True))

    def numbered(column: str) -> pd.Series:
        digits = cells[column].str.extract(r"^'?(\d{1,9})(?:[.,]0*)?$", expand=False)
        return digits.astype("Int64").map(by_number[column])

    cells = table.frame.reindex(columns=["area", "area code", "m49", "iso3"], fill_value="")
    return (
        numbered("area code")
        .fillna(cells["area"].str.casefold().map(by_name))
        .fillna(numbered("m49"))
        .fillna(cells["iso3"].str.upper().map(area_codes()))
        .astype("Int64")
    )


def _values(table: Table) -> pd.DataFrame:
    """Year and value, by line."""
    if table.layout is _LONG:
        values = pd.DataFrame({"year": table.integers("year"), "value": table.numbers("value")})
        undated = values["year"].isna() & values["value"].notna()
        if undated.any():
            raise table.error(undated.idxmax(), "there is a value with no year. Fill it in.")
        return values.dropna().astype({"year": "int64"})
    years = [
        pd.DataFrame({"year": year, "value": table.numbers(column)})
        for column in table.frame
        if (year := header_year(column))
    ]
    if not years:
        raise InputError(
            f"{table.name} has neither the columns Year and Value, nor columns such as Y1990. "
            "Use a FAOSTAT download as it came."
        )
    return pd.concat(years)


def _without_repeats(rows: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Downloads pasted together may overlap, but must not disagree."""
    rows = rows.drop_duplicates([*KEYS, "value"])
    repeated = rows[rows.duplicated(KEYS)]
    if len(repeated):
        line = repeated.index[0]
        raise table.error(
            line,
            f"a second value for {table.frame.at[line, 'area']}, {table.frame.at[line, 'item']}, "
            f"{repeated['year'].iloc[0]}. Keep one download in a file, with its Source column.",
        )
    return rows[[*KEYS, "value", "partial"]].reset_index(drop=True)

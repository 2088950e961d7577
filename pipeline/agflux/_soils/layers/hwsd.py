"""The histosol share of each mapping unit, from the attribute table of HWSD 1.2 or 2.0."""

import pandas as pd

from agflux._errors import InputError, some
from agflux._io.tables import Layout, Table, TableSource, read_table
from agflux._soils.method.histosols import histosol_legends
from agflux._warnings import RunWarning

_V1 = Layout(
    required={"unit": ("mu_global",), "share": ()},
    optional={
        f"{kind}{legend}": (f"su_{kind}{legend}",)
        for kind in ("sym", "code")
        for legend in ("90", "85", "74")
    },
)
# A join of the layers to the units marks the layers' own columns with _x.
_V2 = Layout(
    required={"unit": ("hwsd2_smu_id",), "share": ("share_x",), "sym90": ("fao90", "fao90_x")},
    optional={"layer": (), "sequence": ()},
)
_BLANK = ("", "na", "n/a", "#n/a", "nan", "null", "none", "0", "-")
# Shares are rounded, so those of a unit may add up to a little over or under 100.
_LEAST_PERCENT, _MOST_PERCENT = 95, 102
_LONGEST_SYMBOL = 8


def histosol_shares(source: TableSource) -> tuple[dict[int, float], list[RunWarning]]:
    """The share of every unit, 0 to 1, counting all its components; and warnings."""
    table = read_table(source, _V2, _V1, sheets=("HWSD2_LAYERS", "HWSD_DATA"))
    rows = pd.DataFrame(
        {
            "unit": table.integers("unit"),
            "share": table.percents("share"),
            "peat": _histosols(table),
        }
    )
    table.refuse(rows["unit"].isna(), "the mapping unit is missing. Fill it in.")
    wrong = ~rows["share"].between(0, 100) & (rows["peat"] | rows["share"].notna())
    table.refuse(wrong, "SHARE must be a percentage from 0 to 100.")
    if not rows["share"].max() > 1:
        raise InputError(
            f"{table.name}: no SHARE is above 1. Give shares in percent, as HWSD does."
        )
    if "layer" in table.frame:
        # Each component is repeated for every depth; its top layer stands for it.
        depth = table.frame["layer"].str.upper().rank(method="dense")
        component = [rows["unit"], table.frame.get("sequence", rows["unit"])]
        rows = rows[depth == depth.groupby(component).transform("min")]

    totals = rows.groupby("unit")["share"].transform("sum")
    organic = rows.groupby("unit")["peat"].transform("any")
    table.refuse(
        organic & (totals > _MOST_PERCENT),
        "the shares of this unit add up to over 100%. Remove repeated rows, or keep the LAYER "
        "column that tells them apart.",
    )
    warnings = list(table.warnings)
    if rows["unit"].is_unique and (totals < 100).any():
        text = (
            "has only the dominant soil of each unit, which undercounts histosols. "
            "Use the table HWSD2_LAYERS, or HWSD_DATA of version 1.2."
        )
        warnings.append(RunWarning("dominant-soils-only", text, file=table.name))
    elif (short := totals[totals < _LEAST_PERCENT].groupby(rows["unit"]).first()).size:
        text = (
            f"the components of {short.size:,} of its {rows['unit'].nunique():,} "
            f"units add up to under {_LEAST_PERCENT}%, on average {short.mean():.0f}% (units "
            f"{some(short.index, 3)}). The rest counts as mineral soil, which may undercount "
            "histosols. Use the whole table HWSD2_LAYERS, or HWSD_DATA of version 1.2."
        )
        warnings.append(RunWarning("soil-components-missing", text, file=table.name))
    percent = rows["share"].where(rows["peat"], 0).groupby(rows["unit"]).sum().clip(upper=100)
    return dict(zip(percent.index.tolist(), (percent / 100).tolist(), strict=True)), warnings


def _histosols(table: Table) -> pd.Series:
    """Whether each row is a histosol, by the newest legend in which it has a soil."""
    verdict = pd.Series(pd.NA, table.frame.index, dtype="boolean")
    for year, legend in sorted(histosol_legends().items(), reverse=True):
        if f"sym{year}" in table.frame:
            symbols = table.frame[f"sym{year}"].str.lower()
            histosols = {symbol.lower() for symbol in legend.symbols}
            peat = symbols.isin(histosols)
            # A histosol with a stray mark in it would count as mineral soil.
            marred = ~peat & symbols.str.replace("[^a-z]", "", regex=True).isin(histosols)
            wrong = marred | (symbols.str.len() > _LONGEST_SYMBOL)
            table.refuse(wrong, "soils must be symbols, such as HSf.")
            verdict = verdict.fillna(peat[~symbols.isin(_BLANK)])
        if f"code{year}" in table.frame:
            codes = table.integers(f"code{year}").fillna(0)
            verdict = verdict.fillna(codes[codes > 0].isin(legend.codes))
    if verdict.isna().all():
        raise InputError(
            f"{table.name}: names no soils. Keep the columns SU_SYM74, SU_SYM85 and SU_SYM90, "
            "or FAO90 of version 2.0."
        )
    lacking = [
        f"SU_SYM{year}"
        for year in histosol_legends()
        if table.layout is _V1 and not {f"sym{year}", f"code{year}"} & set(table.frame)
    ]
    if lacking:
        message = f"names no soil. Keep {some(lacking)} too: each row uses one legend or another."
        table.refuse(verdict.isna(), message)
    return verdict.fillna(False).astype(bool)

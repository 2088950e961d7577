"""All the files of a catalog key as one table of terajoules."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan, prod

import numpy as np
import pandas as pd

from agflux._energy import places, rows
from agflux._energy.factors import Method
from agflux._energy.fuels import Factor
from agflux._energy.labels import labels, tally
from agflux._energy.layouts import open_consumption
from agflux._energy.records import Remarks, read_records
from agflux._energy.rows import ROW, USE
from agflux._energy.sectors import with_parts_added
from agflux._energy.truncation import Export, export_coverage
from agflux._energy.units import parse_unit
from agflux._errors import InputError, some
from agflux._io.tables import TableFile
from agflux._reference.measures import sum_by
from agflux._warnings import RunWarning, Severity

_FISHING_FUELS = ["diesel", "fuel_oil"]


@dataclass(frozen=True)
class Consumption:
    use: pd.DataFrame  # area_code, year, carrier, ENERGIES and FLAGS
    inputs: dict[str, dict[str, str]]
    exports: list[Export]
    converted_by: set[Factor]
    warnings: list[RunWarning]
    unknown: pd.DataFrame  # area_code and year where energy of an unknown carrier is left out


def read_consumption(
    files: Sequence[TableFile], catalog_key: str, method: Method, area: Sequence[int]
) -> Consumption:
    carriers = _FISHING_FUELS if catalog_key == "fisheries" else list(method.carriers)
    remarks, inputs, exports, pieces, unknown = Remarks(), {}, [], [], []
    warnings: list[RunWarning] = []
    for number, file in enumerate(files, 1):
        table = open_consumption(file, area)
        inputs[f"{catalog_key}.{number}"] = {"path": table.name, "fingerprint": table.sha256}
        usable, left_out = read_records(table, catalog_key, carriers, remarks)
        pieces.append(usable)
        unknown.append(left_out)
        warnings += table.warnings
        if "transaction" in table.frame:
            exports.append(export_coverage(table, carriers))
    records = pd.concat(pieces, ignore_index=True)
    if area:
        records = records[records["area_code"].isin(places.with_relatives(area))]
    records, converted_by = _in_terajoules(records, method)
    _remark_on_unknown_amounts(records, remarks)
    warnings += remarks.warnings()

    records = with_parts_added(records)
    known = records["energy_tj"].notna()
    # Fisheries may well lack the chosen area, which is said later.
    if not known.any() and (catalog_key == "consumption" or not area):
        names = some(entry["path"] for entry in inputs.values())
        place = f" for {places.name_areas(area)}" if area else ""
        advice = " ".join(map(str, warnings)) or "Add rows such as Croatia,2018,diesel,kt,185.9."
        raise InputError(f"`{catalog_key}` has no row that can be used{place} in {names}. {advice}")
    unique = rows.distinct(records[known], ROW, "energy_tj")
    if repeats := known.sum() - len(unique):
        text = f"`{catalog_key}`: rows that repeat others are counted once ({repeats:,})."
        warnings.append(RunWarning("repeated-rows", text, Severity.MINOR))
    # A row with no amount gives way to one that has it.
    unique = pd.concat([unique, records[~known]]).drop_duplicates(ROW)
    use, coal_warnings = _without_double_counted_coal(unique, catalog_key)
    warnings += coal_warnings
    warnings += _jumps(use[use["area_code"].isin(area)] if area else use, catalog_key)
    return Consumption(use, inputs, exports, converted_by, warnings, pd.concat(unknown))


def _in_terajoules(records: pd.DataFrame, method: Method) -> tuple[pd.DataFrame, set[Factor]]:
    """The records with ENERGIES, and the factors that converted them."""
    kinds = list(zip(records["area_code"], records["carrier"], records["unit"], strict=True))
    sizes, used = {}, set[Factor]()
    for area_code, carrier, written in set(kinds):
        unit = parse_unit(written)
        steps = method.fuel(area_code, carrier).conversion_of(unit)
        if unit and steps is not None:
            tj = unit.size * prod(step.amount for step in steps)
            sizes[area_code, carrier, written] = [
                tj,
                *(tj * (unit.base == b) for b in ("kt", "m3")),
            ]
            used.update(steps)
    per_unit = np.array([sizes.get(kind, [nan] * 3) for kind in kinds]).reshape(-1, 3)
    energies = per_unit.T * records["amount"].to_numpy()
    return records.assign(**dict(zip(rows.ENERGIES, energies, strict=True))), used


def _remark_on_unknown_amounts(records: pd.DataFrame, remarks: Remarks) -> None:
    result = "Unless another row gives the amount, it is null and its totals are marked incomplete."
    unknown_unit = RunWarning(
        "unknown-unit",
        f"units that cannot be converted: {{}}. {result} Use such as TJ, TJ (GCV), GWh, kt, "
        "million litres or 1000 m3, or give a density or calorific value in `factors`. "
        "To translate a unit, write beside the file's path `labels: {{its name: its symbol}}`.",
        Severity.GRAVE,
    )
    no_value = RunWarning("rows-without-value", f"rows with no value: {{}}. {result}")
    for file, unknown in records[records["energy_tj"].isna()].groupby("file", sort=False):
        empty = unknown["amount"].isna()
        units = unknown["name"] + " in " + unknown["unit"].replace("", "no unit")
        remarks.add(str(file), unknown_unit, units[~empty].value_counts())
        remarks.add(str(file), no_value, unknown.loc[empty, "country"].value_counts())


def _without_double_counted_coal(
    records: pd.DataFrame, catalog_key: str
) -> tuple[pd.DataFrame, list[RunWarning]]:
    """Hard coal where it has an amount, and else the sum of its kinds."""
    is_part = records["kind"] != records["carrier"]
    same = [records[column] for column in USE]
    has_whole = (~is_part & records["energy_tj"].notna()).groupby(same).transform("any")
    by_parts = is_part.groupby(same).transform("any") & ~has_whole
    cases = [
        ("coal-kinds-left-out", "left out kinds of coal that hard coal includes", has_whole),
        ("coal-kinds-summed", "hard coal is absent, and is taken as the sum of", by_parts),
    ]
    warnings = [
        RunWarning(kind, f"`{catalog_key}`: {text}: {tally(counts)}.", Severity.MINOR)
        for kind, text, holds in cases
        if len(counts := records.loc[is_part & holds, "kind"].value_counts())
    ]
    used = records[is_part == by_parts]
    used = used.assign(cut=False)
    return sum_by(used, USE, rows.ENERGIES, rows.FLAGS).reset_index(), warnings


def _jumps(use: pd.DataFrame, catalog_key: str) -> list[RunWarning]:
    """A warning of year-to-year changes so large that they suggest a wrong unit."""
    limit = labels()["suspect_jump"]
    use = use[use["energy_tj"] > 0].sort_values("year")
    ratio = use["energy_tj"] / use.groupby(["area_code", "carrier"])["energy_tj"].shift()
    use = use.assign(times=np.maximum(ratio, 1 / ratio)).sort_values("times", ascending=False)
    jumps = use[use["times"] >= limit].drop_duplicates(["area_code", "carrier"])
    if jumps.empty:
        return []
    named = some(
        f"{places.name_areas([row.area_code])} {row.carrier} in {row.year} ({row.times:,.0f} times)"
        for row in jumps.itertuples()
    )
    text = (
        f"`{catalog_key}`: use rises or falls {limit} times or more from the year given before: "
        f"{named}. It is used as given: check the unit and the decimal mark."
    )
    return [RunWarning("consumption-jump", text)]

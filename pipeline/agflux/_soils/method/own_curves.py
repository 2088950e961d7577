"""A user's own water-table curves: a table of factors, each at a depth."""

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import pandas as pd

from agflux._errors import InputError
from agflux._io.files import urls
from agflux._io.tables import Layout, Table, TableFile, read_table
from agflux._soils.method.curve_table import curves_of
from agflux._soils.method.depths import WATER_TABLE, depth_settings, limits_cm
from agflux._soils.method.factor_table import FactorRecord
from agflux._soils.method.factor_values import factor_fields, value_columns
from agflux._soils.method.factors import FactorSet
from agflux._soils.method.own_factors import OPTIONAL, REQUIRED, check_shape, land_fields
from agflux._soils.method.uncertainty import load_assumptions
from agflux._warnings import RunWarning, Severity

_CURVE = ["climate", "land_use", "quantity"]
_LAYOUT = Layout({**REQUIRED, WATER_TABLE: ("depth_cm", "depth (cm)", "depth")}, OPTIONAL)


@dataclass(frozen=True)
class OwnCurves:
    path: str
    sha256: str
    records: list[FactorRecord]  # a point each
    warnings: list[RunWarning]


def read_own_curves(source: TableFile, factors: FactorSet) -> OwnCurves:
    table = read_table(source, _LAYOUT)
    check_shape(table)
    points = pd.DataFrame(_points(table, factors), table.frame.index)
    _check_points(table, points)
    no_interval, warnings = points["low"].isna(), [*table.notes]
    percent = load_assumptions().factor_percent
    margin = points["value"].abs() * percent / 100
    points["low"] = points["low"].astype(float).fillna(points["value"] - margin)
    points["high"] = points["high"].astype(float).fillna(points["value"] + margin)
    if no_interval.any():
        text = (
            f"gives no interval for {no_interval.sum():,} of its {len(points):,} points, so the "
            f"ranges give them {percent}% either way. Fill in low and high."
        )
        warnings.append(RunWarning("factor-without-interval", text, Severity.MINOR, table.name))
    records = [{"curve": urls.basename(table.name), **point} for point in points.to_dict("records")]
    _check_overlaps(table, records, factors)
    return OwnCurves(table.name, table.sha256, records, warnings)


def _points(table: Table, factors: FactorSet) -> list[FactorRecord]:
    depth_cm, (least, most) = table.numbers(WATER_TABLE), limits_cm(WATER_TABLE)
    rule = f"must be a depth from {least:,} to {most:,} cm, positive below the ground."
    table.refuse(~depth_cm.between(least, most), rule, quoting=WATER_TABLE)

    def point(cells: Mapping[str, Any]) -> FactorRecord:
        depth = {WATER_TABLE: cells[WATER_TABLE]}
        return {**land_fields(cells, factors), **depth, **factor_fields(cells)}

    rows = table.mapped_rows(point, **value_columns(table), **{WATER_TABLE: depth_cm})
    return [row for _, row in rows]


def _check_points(table: Table, points: pd.DataFrame) -> None:
    table.refuse(
        points.duplicated([*_CURVE, WATER_TABLE]),
        "repeats a depth of the same climate, land use and quantity. Keep one row.",
        quoting=WATER_TABLE,
    )
    depths = points.groupby(_CURVE)[WATER_TABLE]
    table.refuse(
        depths.transform("size") < 2,
        "is the only depth for its climate, land use and quantity. Add another, or give a value "
        "that holds at any depth under `factors`.",
    )
    shallowest, deepest = depths.transform("min"), depths.transform("max")
    table.refuse(
        deepest - shallowest <= depth_settings()["suspect"]["least_curve_cm"],
        f"its curve's depths lie so close together that they look like metres. Give {WATER_TABLE} "
        "in centimetres.",
    )
    table.refuse(
        -shallowest > deepest,
        f"its curve lies mostly above the ground. Give {WATER_TABLE} as positive below the ground, "
        "whatever water_table.positive is.",
    )


def _check_overlaps(table: Table, records: list[FactorRecord], factors: FactorSet) -> None:
    curves = curves_of(records, factors.land_uses)
    for a, b in combinations(curves, 2):
        shared = a.lands & b.lands
        if a.quantity != b.quantity or a.lands < b.lands or b.lands < a.lands:
            continue
        narrower = (c.lands for c in curves if c.quantity == a.quantity and c not in (a, b))
        if unsettled := shared.difference(*(lands for lands in narrower if lands <= shared)):
            raise InputError(
                f"{table.name} has two curves of {a.quantity} for {' '.join(min(unsettled))}, and "
                "neither is the more specific. Remove one, narrow one, or add a curve for what "
                "they share."
            )

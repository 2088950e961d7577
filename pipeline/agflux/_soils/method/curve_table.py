"""Water-table curves as the manifest records them: the built-in ones, then the user's points."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np
from numpy.typing import NDArray

from agflux._soils.method.climates import zones_of
from agflux._soils.method.curves import Curve
from agflux._soils.method.depths import WATER_TABLE, depth_settings, limits_cm
from agflux._soils.method.factor_table import FactorRecord
from agflux._soils.method.factor_units import conversion


def builtin_curves() -> list[FactorRecord]:
    return depth_settings()["curves"]


def curves_of(records: Sequence[FactorRecord], land_uses: Iterable[str]) -> tuple[Curve, ...]:
    """The curves, with those that win last. The land use `all` includes the rewetted one."""
    groups: dict[tuple[str, ...], list[FactorRecord]] = defaultdict(list)
    for record in records:
        of_curve = tuple(record[key] for key in ("curve", "quantity", "climate", "land_use"))
        groups[of_curve].append(record)
    curves = []
    for (name, quantity, climate, land_use), rows in groups.items():
        uses = land_uses if land_use == "all" else [land_use]
        lands = frozenset(product(zones_of(climate), uses))
        is_own = WATER_TABLE in rows[0]
        points = _own_points(rows) if is_own else _points_of_formula(rows[0])
        sources = "; ".join(dict.fromkeys(row["source"] for row in rows if row["source"]))
        source = f"Water-table curve {name}" + f": {sources}" * bool(sources)
        curves.append(Curve(name, quantity, source, lands, points, is_own))
    return tuple(sorted(curves, key=lambda curve: (curve.is_own, -len(curve.lands))))


def _own_points(rows: Iterable[FactorRecord]) -> NDArray[np.float64]:
    return np.array(
        sorted([row[key] for key in (WATER_TABLE, "value", "low", "high")] for row in rows)
    )


def _points_of_formula(record: FactorRecord) -> NDArray[np.float64]:
    """A point at each whole centimetre, so that no depth of a run lies between two."""
    depth = np.arange(record["shallowest_cm"], limits_cm(WATER_TABLE)[1] + 1.0)
    if line := record.get("linear"):
        value = line["slope"] * depth + line["intercept"]
        # The terms' errors add up, so there is still one where the line crosses zero.
        size = abs(line["slope"]) * depth + abs(line["intercept"])
    else:
        decay = record["halving"]
        value = size = decay["value"] * 0.5 ** ((depth + decay["offset_cm"]) / decay["halving_cm"])
    margin = size * record["percent"] / 100
    scale = conversion(record["quantity"], record["unit"])
    assert scale is not None
    return np.column_stack(
        [depth, value * scale, (value - margin) * scale, (value + margin) * scale]
    )

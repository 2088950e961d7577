"""Splitting organic soil by land use, and into drained, undrained and unknown."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from agflux._soils.method.depths import WATER_TABLE, depth_cm
from agflux._soils.method.land_uses import OTHER, LandUse
from agflux._soils.method.legends import Legend
from agflux._soils.method.methods import Method
from agflux._soils.method.strata import DRAINAGE, canonical, drained_values


@dataclass(frozen=True, eq=False)
class SoilSplit:
    """The shares of each row's soil, which add up to 1."""

    # By land use, in hectares per hectare of soil. area_ha is drained or rewetted, and
    # undrained_ha is not. For area_no_livestock_ha and area_no_drainage_ha, that is unknown.
    uses: dict[str, pd.DataFrame]
    # By land use that the method lacks.
    left_out: dict[str, np.ndarray]
    # Mapped land of no land use, and the part of that which a drainage map calls drained.
    other: np.ndarray
    other_drained: np.ndarray
    no_land_cover: np.ndarray


def undecided(areas: pd.DataFrame) -> pd.Series:
    """Of an entry of `SoilSplit.uses`, or of sums of those: what may or may not be drained."""
    return areas["area_no_livestock_ha"] + areas["area_no_drainage_ha"]


def split_soil(rows: pd.DataFrame, legend: Legend, method: Method) -> SoilSplit:
    """`rows` have grazed, any strata, and a land_cover_class or, from a table, a land_use."""
    shares = _land_use_shares(rows, legend)
    mapped = shares.notna().any(axis=1).to_numpy()
    shares = shares.fillna(0.0).drop(columns=OTHER, errors="ignore")
    rewetted_use, by_map = method.factors.rewetted, np.full(len(rows), np.nan)
    if rewetted_use:
        by_map = drained_by_map(rows)
        rewetted = (_drainage(rows) == "rewetted").to_numpy(bool)
        shares.loc[rewetted] = 0.0
        shares[rewetted_use] = np.where(rewetted, 1.0, shares.get(rewetted_use, 0.0))
        mapped = mapped | rewetted

    uses = {}
    for name, use in method.land_uses.items():
        share = shares[name].to_numpy() if name in shares else np.zeros(len(rows))
        drained = _is_drained(rows, use, by_map)
        unknown = share * np.isnan(drained)
        uses[name] = pd.DataFrame(
            {
                "area_ha": share * (drained == 1),
                "undrained_ha": share * (drained == 0),
                "area_no_livestock_ha": unknown * (use.drained == "grazed"),
                "area_no_drainage_ha": unknown * (use.drained != "grazed"),
            }
        )
    # Shares that add up to 1 leave a floating-point remainder, which must not count as land.
    other = (mapped - shares.sum(axis=1).to_numpy(np.float64)).round(12).clip(min=0.0)
    return SoilSplit(
        uses=uses,
        left_out={n: shares[n].to_numpy() for n in shares if n not in uses and shares[n].any()},
        other=other,
        other_drained=other * (by_map == 1),
        no_land_cover=(~mapped).astype(np.float64),
    )


def _is_drained(rows: pd.DataFrame, use: LandUse, by_map: np.ndarray) -> np.ndarray:
    """For each row, 1 if the land use is drained or rewetted there, 0 if not, NaN if unknown."""
    if use.drained == "grazed":
        return np.where(by_map == 1, 1.0, rows["grazed"].to_numpy(np.float64, na_value=np.nan))
    if use.drained == "mapped":
        # Where no map says, a measured water table is taken as evidence of drainage.
        return np.where(np.isnan(by_map) & ~np.isnan(depth_cm(rows, WATER_TABLE)), 1.0, by_map)
    return np.ones(len(rows))


def drained_by_map(rows: pd.DataFrame) -> np.ndarray:
    """For each row, 1 if the drainage stratum calls it drained, 0 if not, NaN if it has no data."""
    drainage = _drainage(rows)
    return np.where(drainage.isna(), np.nan, drainage.isin(drained_values()))


def _drainage(rows: pd.DataFrame) -> pd.Series:
    if DRAINAGE not in rows:
        return pd.Series(None, rows.index, object)
    values = rows[DRAINAGE].astype(object)
    return values.map({value: canonical(value) for value in values.dropna().unique()})


def _land_use_shares(rows: pd.DataFrame, legend: Legend) -> pd.DataFrame:
    """Each row's share of each land use. All are NaN where there is no land cover."""
    if legend.for_activity_table:
        named = rows["land_use"].reset_index(drop=True)
        return pd.get_dummies(named, dtype=np.float64).mask(named.isna(), axis=0)
    classes = rows["land_cover_class"].to_numpy(dtype=np.int64, na_value=-1)
    return legend.shares.drop(columns="label").reindex(classes).reset_index(drop=True)

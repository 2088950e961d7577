"""95% ranges by Monte Carlo. An error is shared by every area and year that uses its factor."""

from collections.abc import Sequence
from functools import cache

import numpy as np
import pandas as pd
from scipy import sparse

from agflux._energy.emissions import AGGREGATES
from agflux._energy.factors import Method
from agflux._energy.fuels import GASES, Factor, Fuel
from agflux._reference.draws import TAIL, draw
from agflux._reference.files import read_yaml
from agflux._reference.groups import memberships
from agflux._reference.measures import ENERGY_MEASURES

COLUMNS = [f"{measure}_{end}" for measure in ENERGY_MEASURES for end in ("low", "high")]
_ROWS_PER_CHUNK = 64  # their draws stay in the processor's cache


class Ranges:
    """Computes the ranges of a run's results.

    Each result is a sum of terms. A term is the part of a fuel's use that was given in one kind of
    unit (energy, mass or volume), since each kind goes through different conversion factors.
    """

    def __init__(self, items: pd.DataFrame, method: Method) -> None:
        terms = _terms(items)
        kinds = list(zip(terms["area_code"], terms["carrier"], terms["base"], strict=True))
        fuels = {kind: (method.fuel(*kind[:2]), kind[2]) for kind in dict.fromkeys(kinds)}
        # Areas with the same factors have the same draws.
        profiles = {profile: n for n, profile in enumerate(dict.fromkeys(fuels.values()))}
        numbers = {kind: profiles[profile] for kind, profile in fuels.items()}
        terms["profile"] = np.array([numbers[kind] for kind in kinds], dtype="int64")
        sums = (
            terms.assign(sign=terms["item"].map(signs), item=item).dropna(subset="sign")
            for item, signs in AGGREGATES.items()
        )
        self._terms = pd.concat([terms.assign(sign=1), *sums], ignore_index=True)
        self._profiles = list(profiles)
        self._weights = {"co2": 1.0, "ch4": method.gwp.ch4, "n2o": method.gwp.n2o}

    def added_to(self, table: pd.DataFrame, place: str) -> pd.DataFrame:
        """The table, by area_code or by group_code, with COLUMNS."""
        terms = self._terms.merge(memberships()) if place == "group_code" else self._terms
        table = table.reset_index(drop=True)
        terms = terms.merge(table[[place, "year", "item"]].reset_index(names="row"))
        ends = {measure: self._ends(terms, measure, len(table)) for measure in ENERGY_MEASURES}
        columns = {}
        for measure, (low, high) in ends.items():
            # No interval is published for the energy that a hectare of irrigation needs.
            known = table[measure].notna() & (table["item"] != "irrigation")
            columns[f"{measure}_low"] = np.where(known, low.clip(min=0), np.nan)
            columns[f"{measure}_high"] = np.where(known, high, np.nan)
        return table.assign(**columns)

    def _ends(self, terms: pd.DataFrame, measure: str, size: int) -> np.ndarray:
        terms = terms[terms[measure] > 0]
        if terms.empty:
            return np.zeros((2, size))
        quantity = measure.partition("_")[0]
        weights = self._weights if quantity == "co2eq" else {quantity: 1.0}
        unknown = self._without_range(terms, next(iter(weights))) if quantity != "energy" else []
        terms, blocks = terms[~terms["row"].isin(unknown)], []
        for name, weight in weights.items():
            values = terms[f"{name}_kt" if name in GASES else measure] * terms["sign"] * weight
            places = (terms["row"], terms["profile"])
            blocks.append(sparse.csr_array((values, places), (size, len(self._profiles))))
        draws = [_relative(*profile, name) for name in weights for profile in self._profiles]
        ends = _percentiles(sparse.hstack(blocks, format="csr"), draws)
        ends[:, unknown] = np.nan
        return ends

    def _without_range(self, terms: pd.DataFrame, gas: str) -> list[int]:
        """The rows with a fuel that has no interval, or with electricity alone that has none."""
        has_interval = [
            relative_interval(fuel.factor(gas)) is not None for fuel, _ in self._profiles
        ]
        known = pd.Series(np.array(has_interval)[terms["profile"]], terms.index)
        fuel_unknown = ~known & (terms["carrier"] != "electricity")
        lacks = fuel_unknown.groupby(terms["row"]).any() | ~known.groupby(terms["row"]).any()
        return lacks.index[lacks].tolist()


def relative_interval(factor: Factor | None) -> tuple[float, float] | None:
    """`(low / value, high / value)` of a factor's own interval, or else of the default's."""
    if factor is None:
        return None
    if factor.low is not None and factor.high is not None and factor.value:
        return factor.low / factor.value, factor.high / factor.value
    return _published(factor.quantity, factor.carrier)


def _published(quantity: str, carrier: str) -> tuple[float, float] | None:
    intervals = read_yaml("energy/intervals.yaml").get(quantity, {}).get("carriers", {})
    value, low, high = intervals.get(carrier, (None, None, None))
    return None if low is None else (low / value, high / value)


def _terms(items: pd.DataFrame) -> pd.DataFrame:
    items = items[items["energy_tj"] > 0]
    shares = {
        base: items[f"tj_from_{base}"].fillna(0) / items["energy_tj"] for base in ("kt", "m3")
    }
    shares["tj"] = 1 - shares["kt"] - shares["m3"]
    pieces = (
        items[["area_code", "year", "item", "carrier"]]
        .assign(base=base, **{measure: items[measure] * share for measure in ENERGY_MEASURES})
        .loc[share > 1e-12]
        for base, share in shares.items()
    )
    return pd.concat(pieces, ignore_index=True)


def _relative(fuel: Fuel, base: str, quantity: str) -> np.ndarray:
    """Draws of a term's energy or of one of its gases, relative to the central value."""
    draws = _draws("consumption", _published("consumption", "all"))
    for step in fuel.conversion(base) or ():
        draws = draws * _factor_draws(step)
    if factor := fuel.factor(quantity):
        draws = draws * _factor_draws(factor)
        # With a factor per litre, the calorific value cancels out.
        for step in fuel.conversion(factor.per) or ():
            draws = draws / _factor_draws(step).clip(min=1e-9)
    return draws


def _factor_draws(factor: Factor) -> np.ndarray:
    name = f"{factor.carrier} {factor.quantity}"
    if factor.low is not None:
        name += f" {factor.value} {factor.low} {factor.high} {factor.source}"
    return _draws(name, relative_interval(factor))


@cache
def _draws(name: str, ends: tuple[float, float] | None) -> np.ndarray:
    return draw(f"energy {name}", 1.0, *(ends or (1.0, 1.0)))


def _percentiles(amounts: sparse.csr_array, relative: Sequence[np.ndarray]) -> np.ndarray:
    """The 95% interval of each row of `amounts @ relative`: (row, term) @ (term, draw)."""
    draws = np.array(relative)
    outside = int(TAIL * draws.shape[1])
    ranks = [outside, -outside - 1]
    # A row of one term has that term's draws, scaled.
    ends = amounts @ np.sort(draws)[:, ranks]
    mixed = np.flatnonzero(np.diff(amounts.indptr) > 1)
    # Single precision is twice as fast, and far finer than the sample.
    amounts, draws = amounts[mixed].astype(np.float32), draws.astype(np.float32)
    for start in range(0, len(mixed), _ROWS_PER_CHUNK):
        rows = slice(start, start + _ROWS_PER_CHUNK)
        sums = amounts[rows] @ draws
        for end, rank in enumerate(ranks):
            sums.partition(rank)
            ends[mixed[rows], end] = sums[:, rank]
    return ends.T

"""Energy times factors, and the sums of that. Pure functions of frames."""

import pandas as pd

from agflux._energy.factors import Method
from agflux._energy.fuels import GASES
from agflux._energy.labels import labels
from agflux._energy.rows import AREA_YEAR, FLAGS
from agflux._energy.series import forward_filled
from agflux._energy.units import G_PER_KT, KWH_PER_TJ
from agflux._reference.groups import memberships
from agflux._reference.measures import ENERGY_MEASURES, KG_PER_T, T_PER_KT, sum_by

# Each item's sign in each aggregate. The carriers include the parts, so the two are never added.
AGGREGATES = {
    "total": dict.fromkeys(labels()["carriers"], 1),
    "transport_fuel": {"gasoline": 1, "diesel": 1, "fisheries_diesel": -1},
    "fisheries": {"fisheries_diesel": 1, "fisheries_fuel_oil": 1},
}
_KG_PER_KT = KG_PER_T * T_PER_KT
# tj_with_co2 is the energy whose CO2 is known: the base of the implied factor.
_AMOUNTS = [*ENERGY_MEASURES, "tj_with_co2"]


def emit(use: pd.DataFrame, method: Method, g_co2_per_kwh: pd.DataFrame | None) -> pd.DataFrame:
    """`use` (area_code, year, item, carrier, ENERGIES, FLAGS) with its emissions."""
    pairs = list(zip(use["area_code"], use["carrier"], strict=True))
    rates = {pair: [method.fuel(*pair).kt_per_tj(gas) for gas in GASES] for pair in set(pairs)}
    kt_per_tj = pd.DataFrame([rates[pair] for pair in pairs], use.index, list(GASES))
    energy_tj = use["energy_tj"]
    if g_co2_per_kwh is not None:
        grid = forward_filled(g_co2_per_kwh, use, backward=True) * KWH_PER_TJ / G_PER_KT
        kt_per_tj["co2"] = kt_per_tj["co2"].fillna(grid.where(use["carrier"] == "electricity"))
    # No energy is no CO2, whatever the missing factor.
    co2_kt = (energy_tj * kt_per_tj["co2"]).mask(energy_tj == 0, 0.0)
    ch4_kt = energy_tj * kt_per_tj["ch4"]
    n2o_kt = energy_tj * kt_per_tj["n2o"]
    return use.assign(
        co2_kt=co2_kt,
        ch4_kt=ch4_kt,
        n2o_kt=n2o_kt,
        co2eq_kt=co2_kt + ch4_kt * method.gwp.ch4 + n2o_kt * method.gwp.n2o,
        tj_with_co2=energy_tj.where(co2_kt.notna()),
        incomplete=use["incomplete"] | co2_kt.isna(),
    )


def aggregates(carriers: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    """Total, transport fuel and fisheries."""
    fisheries = parts[parts["item"].isin(AGGREGATES["fisheries"])]
    return pd.concat(
        [
            _sum(carriers, AREA_YEAR).assign(item="total"),
            _transport_fuel(carriers, parts).assign(item="transport_fuel"),
            _sum(fisheries, AREA_YEAR).assign(item="fisheries"),
        ]
    )


def excess(parts: pd.DataFrame, part: str, carriers: pd.DataFrame, whole: str) -> pd.DataFrame:
    """area_code, year and whole_tj where a part has more energy than its whole, or has no whole."""
    wholes = carriers.loc[carriers["item"] == whole, [*AREA_YEAR, "energy_tj"]]
    both = parts[parts["item"] == part].merge(
        wholes.rename(columns={"energy_tj": "whole_tj"}), how="left"
    )
    beyond_rounding = both["energy_tj"] > both["whole_tj"].fillna(0) * (1 + 1e-9)
    return both.loc[beyond_rounding, [*AREA_YEAR, "whole_tj"]]


def group_sums(items: pd.DataFrame) -> pd.DataFrame:
    return _sum(items.merge(memberships()), ["group_code", "group", "year", "item"])


def with_implied_factors(items: pd.DataFrame) -> pd.DataFrame:
    """Adds emissions per TJ, null where there is no energy."""
    energy_tj, tj_with_co2 = (items[c].where(items[c] > 0) for c in ("energy_tj", "tj_with_co2"))
    return items.assign(
        implied_co2_t_per_tj=items["co2_kt"] * T_PER_KT / tj_with_co2,
        implied_ch4_kg_per_tj=items["ch4_kt"] * _KG_PER_KT / energy_tj,
        implied_n2o_kg_per_tj=items["n2o_kt"] * _KG_PER_KT / energy_tj,
    )


def _sum(items: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    return sum_by(items, by, _AMOUNTS, FLAGS).reset_index()


def _transport_fuel(carriers: pd.DataFrame, parts: pd.DataFrame) -> pd.DataFrame:
    fuels = _sum(carriers[carriers["item"].isin(AGGREGATES["transport_fuel"])], AREA_YEAR)
    fuels = fuels.set_index(AREA_YEAR)
    fishing = parts[parts["item"] == "fisheries_diesel"].set_index(AREA_YEAR)
    in_fishing = fishing[_AMOUNTS].reindex(fuels.index, fill_value=0)
    fuels[_AMOUNTS] = (fuels[_AMOUNTS] - in_fishing).clip(lower=0)
    fuels[FLAGS] |= fishing[FLAGS].reindex(fuels.index, fill_value=False)
    # Where the two sources contradict each other, the difference means nothing.
    contradicted = excess(parts, "fisheries_diesel", carriers, "diesel").set_index(AREA_YEAR)
    unknown = fuels.index.isin(contradicted.index)
    fuels.loc[unknown, _AMOUNTS] = float("nan")
    return fuels.assign(incomplete=fuels["incomplete"] | unknown).reset_index()

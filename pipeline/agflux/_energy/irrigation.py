"""The electricity that power irrigation needs."""

from collections.abc import Sequence

import pandas as pd

from agflux._energy.factors import irrigation_kwh_per_ha
from agflux._energy.places import name_areas
from agflux._energy.rows import AREA_YEAR
from agflux._energy.series import forward_filled
from agflux._energy.units import KWH_PER_TJ
from agflux._reference.areas import areas
from agflux._warnings import RunWarning


def irrigation_use(
    equipped: pd.DataFrame, years: Sequence[int]
) -> tuple[pd.DataFrame, list[RunWarning]]:
    """area_code, year, carrier and energy_tj, from hectares by area_code and year."""
    last_given = equipped.groupby("area_code")["year"].max()
    use = pd.MultiIndex.from_product([last_given.index, years], names=AREA_YEAR)
    use = use.to_frame(index=False)
    # A former state is not carried past its end, where its successors would repeat it.
    ended = use["year"] > use["area_code"].map(areas()["last_year"])
    use = use[~(ended.fillna(False) & (use["year"] > use["area_code"].map(last_given)))]

    kwh_per_ha = use["area_code"].map(irrigation_kwh_per_ha())
    energy_tj = forward_filled(equipped, use, backward=False) * kwh_per_ha / KWH_PER_TJ
    warnings = []
    if kwh_per_ha.isna().any():
        outside = name_areas(use.loc[kwh_per_ha.isna(), "area_code"])
        text = f"`irrigation`: left out {outside}, in no region with an energy need."
        warnings.append(RunWarning("irrigation-no-region", text))
    use = use.assign(carrier="electricity", energy_tj=energy_tj, tj_from_kt=0.0, tj_from_m3=0.0)
    use = use.assign(incomplete=False, cut=False)
    return use.dropna(), warnings

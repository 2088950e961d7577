"""What the result tables measure, the units of mass, and how measures add up."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

G_PER_KG = KG_PER_T = T_PER_KT = 1e3

GASES = ["co2_kt", "n2o_kt", "ch4_kt", "co2eq_kt"]
# The first is the activity, of which the others are multiples.
SOIL_MEASURES = ["area_ha", *GASES]
ENERGY_MEASURES = ["energy_tj", *GASES]
MEASURES = {"organic-soils": SOIL_MEASURES, "energy": ENERGY_MEASURES}
# Each measure's name and unit in text.
LABELS = {
    "area_ha": ("area", "ha"),
    "energy_tj": ("energy", "TJ"),
    "co2_kt": ("CO2", "kt"),
    "n2o_kt": ("N2O", "kt"),
    "ch4_kt": ("CH4", "kt"),
    "co2eq_kt": ("CO2eq", "kt"),
}


def sum_by(
    rows: pd.DataFrame, keys: Sequence[str], values: Sequence[str], flags: Sequence[str] = ()
) -> pd.DataFrame:
    """Indexed by `keys`: the sum of each value's known terms, and whether a flag holds for any.

    A sum is NaN, not zero, if its known terms add up to zero and another term is unknown.
    """
    grouped = rows.groupby(list(keys), dropna=False)
    terms = grouped[list(values)]
    terms_known, size = terms.count().to_numpy(), grouped.size()
    sums = terms.sum().to_numpy(np.float64)
    sums = np.where((sums == 0) & (terms_known < size.to_numpy()[:, None]), np.nan, sums)
    columns = dict(zip(values, sums.T, strict=True))
    columns |= {flag: grouped[flag].any().to_numpy(bool) for flag in flags}
    return pd.DataFrame(columns, size.index)

"""Why two estimates differ: the activity (area or energy), the factors, or the GWP set."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

EFFECTS = ["activity_effect", "factor_effect", "gwp_effect"]


def effects(strata: pd.DataFrame, keys: Sequence[str], activity: str) -> pd.DataFrame:
    """EFFECTS by `keys` and measure.

    `strata` has keys, stratum, measure, value, other and gwp_effect, with one factor in a stratum.
    The factor effect is (change of factor) x (mean activity), and the activity effect is (change of
    activity) x (mean factor). So nothing is left over, and swapping the sides only changes signs.
    """
    on = [*keys, "stratum"]
    amounts = strata.loc[strata["measure"] == activity, [*on, "value", "other"]]
    rows = strata.merge(amounts, on=on, suffixes=("", "_activity"))
    amount, amount_before = rows["value_activity"], rows["other_activity"]
    before = rows["other"] + rows["gwp_effect"]

    factor = rows["value"] / amount.where(amount != 0)
    factor_before = before / amount_before.where(amount_before != 0)
    # Where one side has no activity it has no factor either, and activity explains it all.
    factor_change = (factor - factor_before).mask(np.isclose(factor, factor_before, 1e-12, 0), 0.0)
    rows["factor_effect"] = factor_change.fillna(0.0) * (amount + amount_before) / 2
    rows["activity_effect"] = rows["value"] - before - rows["factor_effect"]
    rows.loc[(amount == amount_before) & (amount != 0), "activity_effect"] = 0.0
    grouped = rows.groupby([*keys, "measure"], dropna=False)
    return grouped[EFFECTS].sum().reset_index()


def explained(table: pd.DataFrame, causes: pd.DataFrame) -> pd.DataFrame:
    """The table with difference and ratio, and the effects where they add up to the difference."""
    table = table.assign(
        difference=table["value"] - table["other"],
        ratio=table["value"] / table["other"].where(table["other"] != 0),
    ).merge(causes, how="left", on=[name for name in causes if name not in EFFECTS])
    # FAOSTAT rounds a total and its parts separately, to four decimals.
    rest = table["difference"] - table[EFFECTS].sum(axis=1, min_count=1)
    adds_up = rest.abs() <= 2e-4 + 1e-9 * (table["value"].abs() + table["other"].abs())
    # The rest goes to the larger effect, so that one that is zero stays zero.
    to_activity = table["activity_effect"].abs() >= table["factor_effect"].abs()
    table["activity_effect"] += rest.where(to_activity, 0.0)
    table["factor_effect"] += rest.where(~to_activity, 0.0)
    table.loc[~adds_up, EFFECTS] = np.nan
    table.loc[(table["value"] == 0) & (table["other"] == 0), EFFECTS] = 0.0
    return table

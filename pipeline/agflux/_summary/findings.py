"""Sentences on the largest emitters, which open the report of either domain."""

import pandas as pd

from agflux._summary.figures import leaders, listed


def top_places(co2eq_kt: pd.Series) -> str:
    """`co2eq_kt` is indexed by name. Empty if no place leads."""
    if not (top := leaders(co2eq_kt)):
        return ""
    return f"The largest {'shares are in' if top[1:] else 'share is in'} {listed(top)}."


def top_items(co2eq_kt: pd.Series, item_name: str) -> str:
    """As `top_places`, for land uses or carriers."""
    if not (top := leaders(co2eq_kt)):
        return ""
    return f"By {item_name}, {listed(top)} {'emit' if top[1:] else 'emits'} the most."

"""What must travel with an exported number: that it is synthetic, partial or incomplete."""

from collections.abc import Collection, Sequence

import pandas as pd

from agflux._release.record import Manifest, SoilsManifest

SYNTHETIC = "Synthetic data: not real estimates"
PARTIAL = "Partial: the run covers only part of this area"
DISSOLVED = "Includes CO2 from dissolved carbon"
OWN_FACTORS = "With the user's own emission factors"
WATER_TABLE = "With factors by the measured water table, in place of Tier 1's"


def release_caveats(manifest: Manifest) -> list[str]:
    holds = {SYNTHETIC: manifest.synthetic, OWN_FACTORS: manifest.method.own_factors}
    holds[WATER_TABLE] = isinstance(manifest, SoilsManifest) and bool(manifest.method.curves)
    return [text for text, applies in holds.items() if applies]


def joined_notes(
    rows: pd.DataFrame,
    texts: Sequence[pd.Series],
    manifest: Manifest,
    years_without_own_factors: Collection[int] = (),
) -> pd.Series:
    """For each row: the release's caveats, PARTIAL if it is, `texts`, and its own `note`."""
    caveats = release_caveats(manifest)
    joined = pd.Series("; ".join(caveats), rows.index, "str")
    if years_without_own_factors:
        others = "; ".join(text for text in caveats if text != OWN_FACTORS)
        joined = joined.mask(rows["year"].isin(list(years_without_own_factors)), others)
    for text in (text_where(rows["partial"], PARTIAL), *texts, rows["note"].fillna("")):
        if (text != "").any():
            joined = joined + text_where((joined != "") & (text != ""), "; ") + text
    return joined


def text_where(holds: pd.Series, text: str) -> pd.Series:
    return pd.Series(text, holds.index, "str").where(holds.astype(bool), "")

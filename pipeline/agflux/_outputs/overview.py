"""The sentences that open a workbook and a notebook's view of a release."""

import pandas as pd

from agflux._outputs.columns import decimals
from agflux._summary.caveats import release_caveats
from agflux._summary.figures import value_and_range
from agflux._summary.summary import Summary


def headline(summary: Summary) -> str:
    results = summary.results
    total, low, high = value_and_range(results.total, "co2eq_kt")
    if pd.isna(total):
        return f"{results.subject}, {results.year}: not estimated"
    style = f",.{decimals(total)}f"
    within = f" (95% range {low:{style}} to {high:{style}})" if pd.notna(low) else ""
    return f"{results.subject}, {results.year}: {total:{style}} kt CO2eq{within}"


def remarks(summary: Summary) -> list[str]:
    """What a reader must know before the first number."""
    method = summary.manifest.method
    basis = f"{summary.title}, with the factors {method.factors} and the GWP set {method.gwp}."
    return [*cautions(summary), basis, *summary.method.remarks, *summary.input_gaps()]


def cautions(summary: Summary) -> list[str]:
    """The release's caveats, and any limit on its use, as sentences."""
    texts = release_caveats(summary.manifest)
    if restricted := summary.manifest.details.non_commercial_titles:
        texts.append(f"For non-commercial use only, under the terms of: {'; '.join(restricted)}")
    return [f"{text}." for text in texts]

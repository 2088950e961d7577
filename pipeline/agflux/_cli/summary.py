"""The closing summary of a run."""

import textwrap

import pandas as pd

from agflux._catalog.years import spans
from agflux._io.files import urls
from agflux._outputs.columns import WIDTH, printable
from agflux._outputs.domains import summary_of
from agflux._reference.measures import T_PER_KT
from agflux._release.reader import Release
from agflux._summary.figures import four_digits, number
from agflux._summary.sections import Amount, Section

# Fewer kilotonnes than this are printed as tonnes.
_SMALL_KT = 0.1


def summary(release: Release) -> str:
    summarised = summary_of(release)
    manifest, overlay = summarised.manifest, summarised.method.overlay
    label = " (SYNTHETIC DATA)" if manifest.synthetic else ""
    years = spans(manifest.years) or "no results"
    method = f"factors {manifest.method.factors}, GWP {manifest.method.gwp}"
    blocks = [
        [f"{manifest.name}{label}: {years}; {method}" + f", overlay {overlay}" * bool(overlay)]
    ]
    if manifest.years:
        blocks += map(_lines, summarised.terminal())
    blocks.append([f"warning: {warning}" for warning in manifest.warnings])
    where = urls.display(release.url)
    blocks.append([f"Results: {where}", f"Report:  {where}/report.html"])
    return "\n\n".join("\n".join(map(printable, block)) for block in blocks if block)


def _lines(section: Section) -> list[str]:
    heading = [section.heading] if section.heading else []
    return [*heading, *map(_line, section.amounts), *textwrap.wrap(section.text.strip(), WIDTH)]


def _line(amount: Amount) -> str:
    if pd.isna(amount.value):
        return f"  {amount.title:<28} not estimated"
    unit, scale = amount.unit, 1.0
    if unit.startswith("kt") and 0 < abs(amount.value) < _SMALL_KT:
        unit, scale = unit.removeprefix("k"), T_PER_KT
    value, low, high = amount.value * scale, amount.low * scale, amount.high * scale
    range_ = f"  ({number(low)} to {number(high)})" if high > low else ""
    return f"  {amount.title:<28} {four_digits(value):>13} {unit:<2}{range_}".rstrip()

"""A release as a notebook shows it: its headline, tables and warnings."""

from html import escape

import pandas as pd

from agflux._outputs import overview
from agflux._outputs.columns import decimals
from agflux._outputs.domains import summary_of
from agflux._release.reader import Release
from agflux._summary.blocks import Block

_MOST_YEARS = 6


def html(release: Release) -> str:
    summary = summary_of(release)
    manifest = summary.manifest
    parts = [f"<h3>{escape(manifest.name)}</h3>"]
    tables = []
    if years := manifest.years:
        parts.append(f"<p><strong>{escape(overview.headline(summary))}</strong></p>")
        spread = {
            years[(len(years) - 1) * step // (_MOST_YEARS - 1)] for step in range(_MOST_YEARS)
        }
        shown = sorted({*spread, summary.results.year})
        blocks = [summary.overview.totals(), *summary.overview.breakdowns()]
        tables = [_table(block, shown) for block in blocks]
    parts += [f"<p>{escape(' '.join(overview.remarks(summary)))}</p>", *tables]
    names = ", ".join(f"<code>{escape(name)}</code>" for name in manifest.tables)
    parts.append(f"<p>Release {escape(release.name)}. <code>.table(name)</code> gives {names}.</p>")
    if manifest.warnings:
        warnings = "".join(f"<li>{escape(warning)}</li>" for warning in manifest.warnings)
        parts.append(f"<p><strong>Warnings</strong></p><ul>{warnings}</ul>")
    # These classes keep a notebook from reading text between dollar signs as mathematics.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(block: Block, years: list[int]) -> str:
    head = "".join(f"<th>{year}</th>" for year in years)
    rows = (
        f'<tr><th style="text-align:left;font-weight:normal">{escape(label)}</th>'
        f"{''.join(f'<td>{_cell(cell)}</td>' for cell in cells)}</tr>"
        for label, cells in block.rows[years].iterrows()
    )
    return (
        f'<table><thead><tr><th style="text-align:left">{escape(block.title)}</th>{head}</tr>'
        f"</thead><tbody>{''.join(rows)}</tbody></table>"
    )


def _cell(cell: float | str) -> str:
    if isinstance(cell, str):
        return escape(cell)
    if pd.isna(cell):
        return "not estimated"
    return f"{cell:z,.{0 if float(cell).is_integer() else decimals(cell)}f}"

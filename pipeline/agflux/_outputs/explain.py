"""`agflux explain`: from hectares to tonnes, as a table and as text for a terminal."""

from dataclasses import replace

import pandas as pd

from agflux._errors import InputError, some
from agflux._io.files import urls
from agflux._outputs.columns import (
    aligned,
    bullets,
    decimals,
    paragraphs,
    printable,
    short_names,
    wrapped,
)
from agflux._outputs.domains import summary_of
from agflux._outputs.overview import cautions
from agflux._release.reader import Release
from agflux._summary.explanation import Explanation

_MOST_CLASSES = 30
_MOST_GROUPS = 12
_MOST_LEFT_OUT = 4
# A column whose name no stratum can have.
_GROUP = " group"


def explain(release: Release, year: int, zone: str | None) -> Explanation:
    summary = summary_of(release)
    if summary.explain is None:
        raise InputError(
            f"{urls.display(release.url)}: is a release of the {summary.manifest.domain} domain, "
            "which has no hectares to explain. Its workbook has the amounts and their factors."
        )
    explained = summary.explain(year, zone)
    return replace(explained, notes=cautions(summary) + explained.notes)


def text(explained: Explanation) -> str:
    rows = explained.table
    files = (f"  {key}: {printable(path)}" for key, path in explained.inputs.items())
    blocks = [wrapped(explained.subject, ""), bullets(explained.notes), ["Input files", *files]]
    if rows.empty:
        blocks.append(["There is no organic soil."])
    else:
        emitting = _numbered(rows[rows["reason"].isna()], explained)
        blocks += [
            _hectares(emitting, from_table=explained.from_table),
            *_tonnes(emitting, explained),
            _left_out(rows[rows["reason"].notna()]),
            _total(rows),
        ]
    return paragraphs(blocks)


def _numbered(rows: pd.DataFrame, explained: Explanation) -> pd.DataFrame:
    """The rows in numbered groups of one land use and set of factors, the largest first."""
    factors = [name for s in explained.factors for name in (s.rate_column, s.source_column)]
    grouped = rows.groupby(["land_use", *factors], dropna=False)
    sizes = grouped["co2eq_kt"].sum().abs().reset_index(drop=True)
    ranks = sizes.rank(method="first", ascending=False).astype("int64")
    return rows.assign(**{_GROUP: grouped.ngroup().map(ranks)})


def _hectares(rows: pd.DataFrame, *, from_table: bool) -> list[str]:
    if rows.empty:
        return []
    keys = [_GROUP, "land_cover_year", "land_cover", "land_use", "weight", "share"]
    sums = rows.groupby(keys, as_index=False, dropna=False)[["mapped_ha", "area_ha"]].sum()
    sums = sums.sort_values([_GROUP, "area_ha"], ascending=[True, False])
    shown = sums[sums[_GROUP] <= _MOST_GROUPS].head(_MOST_CLASSES)
    style = f",.{decimals(rows['area_ha'].sum())}f"
    covers = short_names(sums["land_cover"].dropna(), 30)
    what, when, given = (
        ("land use", "year", "listed") if from_table else ("land cover", "map", "mapped")
    )
    lines = [[what, when, f"{given} ha", "x weight", "x share", "= ha", "of", "group"]]
    lines += [
        [
            covers.get(row["land_cover"], "not given"),
            str(row["land_cover_year"]),
            format(row["mapped_ha"], style),
            *(f"{row[name]:.4g}" for name in ("weight", "share")),
            format(row["area_ha"], style),
            _words(row["land_use"]),
            str(row[_GROUP]),
        ]
        for _, row in shown.iterrows()
    ]
    if len(rest := sums.drop(shown.index)):
        lines.append([f"{len(rest):,} more", "", "", "", "", format(rest["area_ha"].sum(), style)])
    if (rows["weight"] == 1).all():
        lines = [[*line[:3], *line[4:]] for line in lines]
    return [f"From {given} organic soil to drained or rewetted hectares", *aligned(lines)]


def _tonnes(rows: pd.DataFrame, explained: Explanation) -> list[list[str]]:
    blocks = [
        _group(of_group, explained)
        for _, of_group in rows[rows[_GROUP] <= _MOST_GROUPS].groupby(_GROUP)
    ]
    if len(rest := rows[rows[_GROUP] > _MOST_GROUPS]):
        more = (
            f"{rest[_GROUP].nunique():,} smaller groups: {_number(rest['area_ha'].sum())} ha, "
            f"{_number(rest['co2eq_kt'].sum())} kt CO2eq. Choose a --zone, or see every row with "
            "release.explain() or on the workbook's sheet Explain."
        )
        blocks.append(wrapped(more, ""))
    return blocks


def _group(rows: pd.DataFrame, explained: Explanation) -> list[str]:
    first, area_ha = rows.iloc[0], rows["area_ha"].sum()
    conditions = [
        f"{_words(name)} {some(map(_words, sorted(rows[name].dropna().unique())), 3)}"
        for name in explained.conditions
        if rows[name].notna().any()
    ]
    title = (
        f"{'; '.join([_words(first['land_use']), *conditions])}: {_number(area_ha)} ha give "
        f"{_number(rows['co2eq_kt'].sum())} kt CO2eq"
    )
    steps = [step for step in explained.factors if pd.notna(first[step.rate_column])]
    sums = aligned(
        [
            [
                step.name,
                f"{first[step.rate_column]:.6g} {step.unit}",
                step.conversion,
                f"= {_number(area_ha * first[step.rate_column] * step.co2eq_kt_per_unit)} kt",
            ]
            for step in steps
        ]
    )
    lines = wrapped(title, f"Group {first[_GROUP]}: ")
    for step, line in zip(steps, sums, strict=True):
        source = first[step.source_column] or "An own factor, whose row names no source"
        lines += [line, *wrapped(source, " " * 6)]
    return lines


def _left_out(rows: pd.DataFrame) -> list[str]:
    lines = []
    titles = {"not estimated": "Not estimated, and so in no total", "undrained": "Counted as zero"}
    for status, title in titles.items():
        land = rows[rows["status"] == status].fillna({"land_use": "land"})
        grouped = land.groupby(["land_use", "reason"])
        lines += [title] * bool(len(land))
        for (land_use, reason), part in sorted(grouped, key=lambda g: -g[1]["soil_ha"].sum()):
            covers = part.groupby("land_cover")["soil_ha"].sum().sort_values(ascending=False)
            names = [name for name in covers.index if name != land_use]
            what = "other land" if land_use == "other" else _words(land_use)
            under = f" ({some(names, _MOST_LEFT_OUT)})" if names else ""
            sentence = f"{_number(part['soil_ha'].sum())} ha of {what}{under}, as {reason}."
            lines += wrapped(sentence, "- ")
    return lines


def _total(rows: pd.DataFrame) -> list[str]:
    sums = rows[["soil_ha", "area_ha", "co2_kt", "n2o_kt", "ch4_kt", "co2eq_kt"]].sum(min_count=1)
    names = ["Organic soil, ha", "Drained or rewetted, ha", "CO2, kt", "N2O, kt", "CH4, kt"]
    lines = zip([*names, "All gases, kt CO2eq"], map(_number, sums), strict=True)
    return ["Total", *aligned(list(lines))]


def _number(value: float) -> str:
    return "not estimated" if pd.isna(value) else f"{value:z,.{decimals(value)}f}"


def _words(name: object) -> str:
    return str(name).replace("_", " ")

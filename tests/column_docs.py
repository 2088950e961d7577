"""Copies the declared columns into the docs. `make docs` runs it, and a test checks the result."""

import re
from collections import defaultdict
from pathlib import Path

from agflux._release.columns import STRATA, declared_tables

DOCS = Path(__file__).parents[1] / "docs"
PAGES = {"organic-soils": DOCS / "results.md", "energy": DOCS / "energy.md"}
# A heading that names a table, any text below it, and the list of its columns.
SECTION = re.compile(r"^(### `(\w+)`.*\n(?:[^|#\n].*\n|\n)*)(?:\|.*\n)+", re.M)


def column_list(columns):
    rows, shared, ranged = [], defaultdict(list), {}
    for name, column in columns.items():
        if column.range_of:
            ranged[f"`{column.range_of}`"] = None
        elif column.same_as:
            shared[column.same_as].append(f"`{name}`")
        else:
            shown = "Each stratum" if name == STRATA else f"`{name}`"
            rows.append((shown, column.unit or column.type, column.meaning))
    rows += [(", ".join(names), "", f"As in `{table}`") for table, names in shared.items()]
    if ranged:
        rows.append(("`*_low`, `*_high`", "", f"The ends of the 95% range of {', '.join(ranged)}"))
    lines = (f"| {' | '.join(row)} |\n".replace("|  |", "| |") for row in rows)
    return "| Column | Unit or type | Meaning |\n|---|---|---|\n" + "".join(lines)


def updated(domain):
    """The domain's page, with each table's list written anew."""
    tables, page = declared_tables(domain), PAGES[domain].read_text("utf-8")
    described = [match[2] for match in SECTION.finditer(page)]
    assert sorted(described) == sorted(tables), "each table needs a heading and a list below it"
    return SECTION.sub(lambda match: match[1] + column_list(tables[match[2]]), page)


if __name__ == "__main__":
    for domain, path in PAGES.items():
        path.write_text(updated(domain), "utf-8")

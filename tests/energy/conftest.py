import re
from dataclasses import replace

import pytest
import yaml

from agflux._catalog.load import load_catalog
from agflux._energy.inventory import compute
from agflux._warnings import condensed

PLAIN = "country,year,carrier,unit,value\n"
HAS_HEADER = re.compile(r'"|.*\bunit\b')
SERIES = ("electricity_factors", "irrigation", "tractors", "arable_land")


class Result:
    def __init__(self, draft):
        self.kinds = {warning.kind: warning for warning in draft.warnings}
        self.draft = draft = replace(draft, warnings=condensed(draft.warnings))
        self.tables = draft.tables
        self.warnings = "\n".join(draft.warnings)

    def row(self, area, year, item):
        for table in self.tables.values():
            names = table["group" if "group" in table else "area"]
            rows = table[(names == area) & (table["year"] == year) & (table["item"] == item)]
            if len(rows):
                assert len(rows) == 1
                return rows.iloc[0]
        raise KeyError((area, year, item))

    def tj(self, item):
        table = self.tables[
            "energy" if item in set(self.tables["energy"]["item"]) else "energy_parts"
        ]
        return table[table["item"] == item].set_index(["area", "year"])["energy_tj"].to_dict()


@pytest.fixture(scope="session")
def run(tmp_path_factory):
    """Computes a catalog whose files are given as text. Plain consumption needs no header."""

    def run(*consumption, fisheries=None, **keys):
        folder = tmp_path_factory.mktemp("energy")

        def save(name, content, header=""):
            if not isinstance(content, str):
                return str(content)
            (folder / name).write_text(
                header * (not HAS_HEADER.match(content)) + content, encoding="utf-8"
            )
            return name

        keys |= {key: save(f"{key}.csv", keys[key]) for key in SERIES if key in keys}
        if "\n" in keys.get("factors", ""):
            keys["factors"] = save("factors.csv", keys["factors"])
        keys["consumption"] = [save(f"use{n}.csv", t, PLAIN) for n, t in enumerate(consumption, 1)]
        if fisheries:
            keys["fisheries"] = save("fisheries.csv", fisheries, PLAIN)
        catalog = folder / "catalog.yaml"
        catalog.write_text(yaml.safe_dump({"version": 1, "domain": "energy", **keys}))
        return Result(compute(load_catalog(str(catalog))))

    return run

"""Checking a catalog's inputs, and describing the run without publishing anything."""

from dataclasses import dataclass

from agflux._api.arguments import CatalogSource, load_with_overrides
from agflux._catalog.energy import EnergyCatalog
from agflux._catalog.soils import ActivityCatalog
from agflux._catalog.years import spans
from agflux._energy import inventory as energy
from agflux._release.draft import Draft
from agflux._soils import inventory as soils
from agflux._warnings import condensed


@dataclass(frozen=True)
class Plan:
    """What `agflux.check` returns. Printing it shows the lines and then the warnings.

    Attributes:
        lines: A list of strings that describe the run: its method, years and inputs. They are
            written for people, and any figure in them comes with its unit.
        warnings: A list of strings, the most serious first. They do not stop a run.

    Example:
        After `agflux demo`:

        >>> import agflux
        >>> plan = agflux.check("demo/synthetic-inputs/catalog.yaml")
        >>> print(plan.lines[0])
        Catalog: ... (synthetic data)
    """

    lines: list[str]
    warnings: list[str]

    def __repr__(self) -> str:
        return "\n".join([*self.lines, *(f"warning: {warning}" for warning in self.warnings)])


def check(catalog: CatalogSource) -> Plan:
    """Open every input of a catalog, and describe the run. Nothing is published.

    Args:
        catalog: The YAML catalog's path or URL, or a dict of its keys, as for `run`.

    Returns:
        A `Plan`. Its `lines` describe the method, years and inputs, and its `warnings` say what
        to know before running. Both are lists of strings.

    Raises:
        InputError: An input is wrong. The message lists every problem that was found.
        RunError: The storage failed.

    Example:
        >>> import agflux, pandas as pd
        >>> row = {"country": "HRV", "year": 2018, "carrier": "diesel", "unit": "TJ", "value": 10}
        >>> pd.DataFrame([row]).to_csv("use.csv", index=False)
        >>> catalog = {"version": 1, "domain": "energy", "consumption": "use.csv"}
        >>> print(agflux.check(catalog | {"name": "farms", "synthetic": True}))
        Catalog: farms (synthetic data)
        Method: energy use; factors ipcc-2006; GWP ...
    """
    loaded, factor_sets = load_with_overrides(catalog)
    title = f"Catalog: {loaded.name}{' (synthetic data)' if loaded.synthetic else ''}"
    if isinstance(loaded, EnergyCatalog):
        draft = energy.compute(loaded, factor_sets)
        lines, warnings = _energy_plan(draft), draft.warnings
    elif isinstance(loaded, ActivityCatalog):
        lines, warnings = soils.check_table(loaded, factor_sets)
    else:
        from agflux._soils.check import check as check_maps

        lines, warnings = check_maps(loaded, factor_sets)
    return Plan([title, *lines], condensed([*loaded.notes, *warnings]))


def _energy_plan(draft: Draft) -> list[str]:
    rows = draft.tables["energy"]
    return [
        f"Method: energy use; factors {draft.method['factors']}; GWP {draft.method['gwp']}",
        f"Years: {spans(set(rows['year']))}, for {rows['area'].nunique()} areas",
        *(f"{key}: {entry['path']}" for key, entry in draft.inputs.items()),
    ]

"""The results of rewetting scenarios that several outputs show."""

from typing import Any

from agflux._soils.summary.results import SoilsResults


def final_totals(results: SoilsResults) -> dict[str, dict[Any, Any]]:
    """Each scenario's total in its last year."""
    if not results.details.scenarios:
        return {}
    rows = results.tables["scenario_totals"]
    rows = rows[(rows["land_use"] == "total") & (rows["year"] == rows["year"].max())]
    return rows.set_index("scenario").to_dict("index")

from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import agflux

pytestmark = pytest.mark.slow

EXAMPLE = Path(__file__).parents[2] / "examples" / "demo.ipynb"


def test_the_example_notebook_runs(tmp_path):
    notebook = nbformat.read(EXAMPLE, as_version=4)
    NotebookClient(notebook, timeout=None).execute(cwd=tmp_path)
    outputs = (output for cell in notebook.cells for output in cell.get("outputs", []))
    shown, _, _, mapped, _ = (output["data"] for output in outputs if "data" in output)

    release = agflux.open_release(tmp_path / "demo")
    assert shown["text/html"] == release._repr_html_()
    last = release.emissions["year"] == release.manifest["details"]["map_years"][-1]
    total_kt = release.emissions.loc[last, "co2eq_kt"].sum()
    assert float(mapped["text/plain"]) == pytest.approx(total_kt, rel=1e-5)
    assert (tmp_path / "demo.xlsx").is_file()

"""One class under two codes is no change."""

import numpy as np
import pytest
import shapely

import agflux
from agflux._soils.method.codings import one_coding
from agflux._soils.method.legends import load_legend
from worlds import CELL, write_tif, write_zones


def test_corine_by_grid_code_and_then_by_three_digits_changes_only_where_it_does(tmp_path, inline):
    west, north = 22.0, 61.0
    write_tif(tmp_path / "soil.tif", np.uint8([[100] * 4]), west, north)
    write_tif(tmp_path / "2012.tif", np.uint16([[12, 12, 24, 36]]), west, north)
    write_tif(tmp_path / "2018.tif", np.uint16([[211, 231, 312, 412]]), west, north)
    write_zones(tmp_path / "zones.gpkg", [shapely.box(21, 60, 23, 62)], iso=["FIN"])
    catalog = {
        "version": 1,
        "synthetic": True,
        "method": "ipcc-2013",
        "bounds": [west, north - CELL, west + 4 * CELL, north],
        "soil": {"path": str(tmp_path / "soil.tif"), "unit": "percent"},
        "land_cover": {"legend": "corine", "maps": str(tmp_path / "{year}.tif")},
        "climate": {"zone": "boreal_moist"},
        "livestock": "all-grazed",
        "zones": {"path": str(tmp_path / "zones.gpkg"), "field": "iso", "codes": "iso3"},
        "transitions": True,
    }
    release = agflux.run(catalog, tmp_path / "out")
    moves = release.table("transitions")
    changed = moves[moves["from_class"] != moves["to_class"]]
    assert changed[["from_class", "to_class"]].to_numpy().tolist() == [[211, 231]]
    assert changed["area_ha"].sum() == pytest.approx(moves["area_ha"].sum() / 4)
    report = (tmp_path / "out/releases" / release.name / "report.html").read_text("utf-8")
    assert "Rainfed arable land → Pastures" in report
    assert "Peat bogs → Peat bogs" not in report


def test_codes_stay_apart_if_a_map_has_both_or_their_meaning_differs(tmp_path):
    rows = ["1,crops,1,0", "2,crops,1,0", "3,mixed,0.5,0", "4,mixed,0.6,0", "5,,0,1", "6,,0,1"]
    (tmp_path / "legend.csv").write_text("\n".join(["class,label,cropland,grassland", *rows]))
    legend = load_legend(str(tmp_path / "legend.csv"))
    assert one_coding(legend, [[1, 3, 5], [2, 4, 6]]) == {1: 2}
    assert one_coding(legend, [[1, 2], [2]]) == {}

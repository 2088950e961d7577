import pytest

from agflux._builtin import CATALOGS
from agflux._errors import InputError
from agflux._soils.method.categories import crt_code, main_categories
from agflux._soils.method.legends import load_legend
from agflux._soils.method.methods import load_method


@pytest.mark.parametrize(
    ("category", "origin", "code"),
    [
        ("forest", "forest", "4.A.1"),
        ("forest", "cropland", "4.A.2.a"),
        ("cropland", "forest", "4.B.2.a"),
        ("cropland", "wetlands", "4.B.2.c"),
        ("settlements", "other", "4.E.2.e"),
        ("other", "settlements", "4.F.2.e"),
        ("wetlands", "wetlands", "4.D.1.c"),
        ("wetlands", "forest", "4.D.2.c"),
    ],
)
def test_codes_of_the_reporting_tables(category, origin, code):
    assert crt_code(category, origin) == code


@pytest.mark.parametrize("name", sorted(path.stem for path in CATALOGS.glob("legends/*.csv")))
def test_a_built_in_legend_has_the_same_categories_under_every_method(name):
    by_method = []
    for method in ("faostat-2020", "peatlands"):
        legend = load_legend(name, load_method(method).land_uses, categories=True)
        assert set(legend.categories) <= set(legend.shares.index)
        by_method.append(main_categories(legend.shares, legend.categories))
    assert by_method[0] == by_method[1]
    assert {"forest", "cropland", "wetlands", "settlements"} <= set(by_method[0].values())


def test_a_legend_s_category_is_read_only_for_the_history(tmp_path):
    path = tmp_path / "legend.csv"
    path.write_text("class,land_use,category\n1,cropland,\n2,,Natural\n")
    assert not load_legend(str(path)).categories
    with pytest.raises(InputError, match="line 3: category 'Natural' is not known"):
        load_legend(str(path), categories=True)


def test_a_category_cannot_move_a_land_use(tmp_path):
    path = tmp_path / "legend.csv"
    path.write_text(
        "class,land_use,Category\n1,oil_palm,Forest land\nbog,,wetland\n3,cropland,4.B\n"
    )
    legend = load_legend(str(path), categories=True)
    categories = main_categories(legend.shares, legend.categories)
    assert categories == {1: "cropland", legend.words["bog"]: "wetlands", 3: "cropland"}
    (warning,) = legend.warnings
    assert "class 1 has no effect" in warning.text

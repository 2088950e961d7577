"""Energy that is left out marks the totals that lack it."""

from agflux._warnings import Severity

CASES = {
    "Kenya": (["gasóleo,TJ,900"], True),
    "Uganda": (["gasóleo,TJ,0", "kerosene,TJ,"], False),
    "Rwanda": (["heat,TJ,900"], False),
    "Peru": (["diesel,drums,900"], True),
    "Chile": (["heat,TJ,2", "Total,TJ,3"], False),
    "Cuba": (["Total,TJ,900"], True),
    "India": (["Oil products,TJ,900"], True),
    "Nepal": (["Oil products,TJ,5", "diesel,TJ,5"], False),
}


def test_which_rows_leave_a_total_incomplete(run):
    result = run(
        "".join(
            f"{area},2018,{row}\n"
            for area, (rows, _) in CASES.items()
            for row in ["coal,TJ,1", *rows]
        )
        + "Kenya,2019,coal,TJ,1\nFiji,2019,gasóleo,TJ,1\n"
    )
    marked = {area: result.row(area, 2018, "total")["incomplete"] for area in CASES}
    assert marked == {area: incomplete for area, (_, incomplete) in CASES.items()}
    assert not result.row("Kenya", 2018, "coal")["incomplete"]
    groups = [("Africa", 2018), ("Africa", 2019), ("World", 2019)]
    assert [result.row(*key, "total")["incomplete"] for key in groups] == [True, False, True]
    warning = result.kinds["unknown-carriers"]
    assert warning.severity == Severity.GRAVE
    assert "'gasóleo' (2 rows)" in warning.text
    assert "`labels: {its name: diesel}`" in warning.text


def test_the_mark_follows_a_former_state_and_stays_within_the_area(run):
    result = run(
        "country,carrier,unit,1995,1996\nCzechoslovakia,coal,TJ,4,4\nCzechoslovakia,x,TJ,1,0\n"
        "KEN,x,TJ,1,1\n",
        area="Slovakia",
        arable_land="country,year,area_ha\nCZE,1995,3\nSVK,1995,1\n",
        fisheries="SVK,1996,diesel,TJ,0\nSVK,1996,x,TJ,1\n",
    )
    for area in ("Slovakia", "World"):
        assert [result.row(area, y, "total")["incomplete"] for y in (1995, 1996)] == [True, False]
        assert result.row(area, 1996, "fisheries")["incomplete"]

from pathlib import Path

import numpy as np
import pytest
import yaml

from agflux import InputError
from agflux._builtin import CATALOGS
from agflux._catalog.document import from_yaml
from agflux._catalog.load import load_catalog
from agflux._catalog.years import parse_years, spans

CLEAN = """\
version: 1
name: Tourbières
method: faostat-2020
soil: {path: données/sol.tif, unit: percent}
land_cover:
  legend: esa-cci
  maps: {2000: a.tif}
climate: {path: c.tif, legend: jrc-2010}
livestock: all-grazed
zones: {path: z.gpkg, field: ISO, codes: iso3}
"""


def load(tmp_path, content):
    (tmp_path / "c.yaml").write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_catalog(tmp_path / "c.yaml")


@pytest.mark.parametrize(
    "saved",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.replace("\n", "\r\n").encode("cp1252"),
        CLEAN.replace("soil:", "Soil:").replace("percent", "Percent").replace("esa-cci", "ESA-CCI"),
        CLEAN.replace("données/", "données\\").replace("2000", "'2000'"),
        f"# My run\n\n---\n{CLEAN}\n\n",
    ],
)
def test_a_catalog_reads_the_same_however_it_is_saved(tmp_path, saved):
    assert vars(load(tmp_path, saved)) == vars(load(tmp_path, CLEAN))


BOMB = "a: &a [1, 1, 1, 1, 1, 1, 1, 1]\n" + "".join(
    f"{new}: &{new} [{', '.join(['*' + old] * 8)}]\n"
    for old, new in zip("abcdefghij", "bcdefghijk", strict=True)
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN + "yeras: 2000", "unknown key 'yeras'. Did you mean 'years'"),
        (CLEAN + "method: ipcc-2013", "line 11: 'method' is given twice"),
        (CLEAN.replace("a.tif", "a.tif, '2000': b.tif"), "given twice"),
        (CLEAN.replace("livestock: all-grazed\n", ""), "livestock: is missing"),
        (CLEAN.replace("all-grazed", ""), "livestock: is missing"),
        (CLEAN.replace("percent", "percent, shares: {1: 1}"), "exactly one of"),
        (CLEAN.replace("unit: percent", "shares: {1: 50}"), r"soil\.shares\.1: .* 1, not 50"),
        (CLEAN.replace("{2000: a.tif}", "a.tif"), r"land_cover\.maps: a pattern needs"),
        (CLEAN.replace("{2000: a.tif}", "*{year}.tif"), "line 7.*single quotes"),
        (CLEAN + "bounds: [10, 60, 20, 50]", "bounds: must be"),
        (CLEAN + "years: 1990-9999", "1900-2200"),
        (CLEAN + "years: 2020-13-01", "is no year"),
        (CLEAN.replace("version: 1", "version: 2"), "not 2"),
        ("", "holds no"),
        pytest.param(BOMB, "aliases", id="aliases"),
        ("a: &a [*a]", "aliases"),
        pytest.param("#" * 2_000_000, "1 MiB", id="large"),
        pytest.param("[" * 5000, "nested", id="deep"),
    ],
)
def test_mistakes_name_file_and_key(tmp_path, content, message):
    with pytest.raises(InputError, match=rf"c\.yaml.*{message}"):
        load(tmp_path, content)


def test_years():
    assert parse_years("1990-1992, 2030").resolve(2020) == [1990, 1991, 1992, 2030]
    assert spans(parse_years(["1990-latest", 2050]).resolve(2022)) == "1990-2022, 2050"


@pytest.mark.parametrize(
    "template", [path.stem for path in sorted(CATALOGS.glob("templates/*.yaml"))]
)
def test_init_writes_a_valid_catalog_and_never_over_one(tmp_path, cli, template):
    assert cli("init", tmp_path / "new", "--template", template).status == 0
    assert load_catalog(tmp_path / "new/catalog.yaml").version == 1
    assert template in cli("init", "--help").out.replace("\n", "").replace(" ", "")
    assert cli("init", tmp_path / "new", "--template", template).status == 2


def with_shares(shares):
    return CLEAN.replace("unit: percent", f"shares: {shares}")


def test_numbers_are_decimal_whatever_their_zeros(tmp_path):
    text = with_shares("{008: 1, 010: .50, 0o21: 5e-1, 0x20: yes, +7: off}")
    catalog = load(tmp_path, text + "bounds: [-010, 050, 1e1, 60.50]\nsynthetic: yes")
    shares = {int(code): share for code, share in catalog.soil.shares.items()}
    assert shares == {8: 1, 10: 0.5, 17: 0.5, 32: 1, 7: 0}
    assert catalog.bounds == (-10, 50, 10, 60.5)
    assert catalog.synthetic is True


@pytest.mark.parametrize(("written", "value"), [("-.inf", -np.inf), ("0255", 255), ("1_000", 1000)])
def test_nodata_may_be_any_number(tmp_path, written, value):
    assert load(tmp_path, CLEAN.replace("unit:", f"nodata: {written}, unit:")).soil.nodata == value


@pytest.mark.parametrize("word", ["NO", "on", "true", "010", "1.10", "1e3", "12:30", "2020-01-31"])
def test_text_keeps_its_spelling(tmp_path, word):
    catalog = load(tmp_path, CLEAN.replace("Tourbières", word).replace("ISO,", f"{word},"))
    assert (catalog.name, catalog.zones.field) == (word, word)


def test_codes_keep_their_spelling_as_keys():
    keys = from_yaml("{NO: 1, 01: 1, 1.10: 1, 1.1: 1, NULL: 1}", "c.yaml")
    assert list(map(str, keys)) == ["NO", "01", "1.10", "1.1", "NULL"]


@pytest.mark.parametrize("other", ["010", "'010'", "10.0", "+10", "0xA", "1_0"])
def test_two_spellings_of_a_number_are_a_repeated_key(tmp_path, other):
    with pytest.raises(InputError, match=r"line 4: .* is given twice, also as '10'"):
        load(tmp_path, with_shares(f"{{10: 1, {other}: 0.5}}"))


def test_an_untold_code_page_gives_a_warning(tmp_path):
    (note,) = load(tmp_path, CLEAN.replace("è", "č").encode("cp1250")).notes
    assert "Windows-1252, which gives 'Tourbières' on line 2" in note.text
    assert load(tmp_path, CLEAN).notes == load(tmp_path, CLEAN.encode("utf-16")).notes == []
    with pytest.raises(InputError, match="is not UTF-8"):
        load(tmp_path, "name: 泥炭地、\n".encode("shift_jis"))


def test_a_dict_reads_as_its_file_would_in_the_working_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    document = yaml.safe_load(CLEAN) | {"years": np.arange(2000, 2003), "bounds": (0, 0, 1, 1)}
    document["soil"]["path"] = Path("données/sol.tif")
    document["land_cover"]["maps"] = {np.int64(2000): tmp_path / "a.tif"}
    expected = load(tmp_path, CLEAN + "years: 2000-2002\nbounds: [0, 0, 1, 1]")
    assert load_catalog(document) == expected
    assert isinstance(document["soil"]["path"], Path)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (None, "not NoneType"),
        ([CLEAN], "not list"),
        (yaml.safe_load(CLEAN) | {"soil": object()}, "soil: must be a block"),
        (yaml.safe_load(CLEAN) | {"years": {2000: 1, "2000": 2}}, "given twice"),
    ],
)
def test_what_is_no_catalog_is_an_input_error(source, message):
    with pytest.raises(InputError, match=f"catalog: .*{message}"):
        load_catalog(source)

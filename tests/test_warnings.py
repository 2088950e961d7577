import pickle

from agflux._warnings import RunWarning, Severity, condensed


def about(file, text, severity=Severity.ORDINARY, kind="test"):
    return RunWarning(kind, text, severity, file)


def test_the_gravest_come_first_and_equals_keep_their_order():
    warnings = [
        about("", "Noted.", Severity.MINOR),
        about("", "Second."),
        about("", "First.", Severity.GRAVE),
        about("", "Third."),
        about("", "Second."),
    ]
    assert condensed(warnings) == ["First.", "Second.", "Third.", "Noted."]


def test_the_same_words_about_many_files_are_said_once():
    (text,) = condensed(about(f"/my maps/{year}.tif", "has no CRS.") for year in range(1992, 2022))
    assert text.startswith("/my maps/1992.tif: has no CRS. Likewise /my maps/1993.tif, ")
    assert text.endswith("/my maps/2000.tif and 21 more.")


def test_each_file_keeps_its_own_figures():
    warnings = [
        about("a.tif", "is dated 2015, but given as 2016."),
        about("b.tif", "is dated 2001, but given as 2003."),
    ]
    assert condensed(warnings) == [f"{warnings[0]} Likewise b.tif (2001; 2003)."]


def test_other_words_kinds_or_subjects_are_not_merged():
    warnings = [
        about("s3://maps/a.tif", "has no CO2."),
        about("s3://maps/b.tif", "has no N2O."),
        about("s3://maps/c.tif", "has no N2O.", kind="other"),
        about("", "`consumption`: is empty."),
        about("", "`fisheries`: is empty."),
        about("", "12 ha have no zone."),
        about("", "13 ha have no zone."),
    ]
    assert condensed(warnings) == list(map(str, warnings))


def test_the_gravest_severity_outlasts_merging_and_a_worker():
    warnings = [
        about("", "Other."),
        about("/a.csv", "has gaps."),
        about("/b.csv", "has gaps.", Severity.GRAVE),
    ]
    sent = pickle.loads(pickle.dumps(warnings))
    assert condensed(sent) == ["/a.csv: has gaps. Likewise /b.csv.", "Other."]

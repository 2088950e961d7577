"""`help()` is enough to use the public interface."""

import dataclasses
import doctest
import inspect

import pytest

import agflux
from agflux._api.checking import Plan
from outputs.small_releases import energy_release

PUBLIC = {
    "agflux": agflux,
    "Plan": Plan,
    **{name: getattr(agflux, name) for name in agflux.__all__ if name != "__version__"},
    **{
        f"{owner.__name__}.{name}": member
        for owner in (agflux.Release, Plan)
        for name, member in inspect.getmembers(owner)
        if not name.startswith("_")
    },
}


def section(doc, title):
    """The indented lines under a heading."""
    lines = doc.partition(f"\n{title}:\n")[2].splitlines()
    end = next((n for n, line in enumerate(lines) if line[:1].strip()), None)
    return "\n".join(lines[:end])


@pytest.mark.parametrize("name", PUBLIC)
def test_a_public_name_documents_its_parameters_its_result_and_an_example(name):
    member = PUBLIC[name]
    doc = inspect.cleandoc(member.__doc__ or "")
    assert ">>> " in section(doc, "Example")
    if inspect.isfunction(member) or isinstance(member, property):
        assert section(doc, "Returns")
    if inspect.isfunction(member):
        for parameter in inspect.signature(member).parameters.keys() - {"self"}:
            assert f"    {parameter}: " in section(doc, "Args")
    if dataclasses.is_dataclass(member):
        for field in dataclasses.fields(member):
            assert f"    {field.name}: " in section(doc, "Attributes")


@pytest.mark.parametrize(
    "name", [name for name, member in PUBLIC.items() if isinstance(member, property)]
)
def test_a_table_documents_the_units_of_its_columns(name):
    returns = section(inspect.getdoc(PUBLIC[name]), "Returns")
    assert ("DataFrame" in returns) == ("(ha)" in returns or "TJ)" in returns)


@pytest.fixture(scope="module")
def folder(wheel_demo, tmp_path_factory):
    """A working folder with the releases that the examples open."""
    folder = tmp_path_factory.mktemp("examples")
    (folder / "demo").symlink_to(wheel_demo / "demo")
    (folder / "energy-results").mkdir()
    energy_release(folder / "energy-results", ["Croatia,2018,diesel,TJ,1000"])
    return folder


@pytest.mark.usefixtures("inline")
@pytest.mark.parametrize("name", PUBLIC)
def test_the_example_runs(name, folder, monkeypatch):
    monkeypatch.chdir(folder)
    # The examples of a release's members continue that of the class.
    is_member = name.startswith("Release.")
    names = {"agflux": agflux, "release": agflux.open_release("demo")} if is_member else {}
    test = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, names, name, None, 0)
    failed, attempted = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(test)
    assert attempted
    assert not failed

"""FAOSTAT's Tier 1 greenhouse-gas methods: drained organic soils, and energy use in agriculture.

The names in `__all__` are the whole public interface. A catalog (YAML or a dict) names the inputs
and the method. `check` tests it, `run` publishes its results as a `Release`, and `open_release`
opens one again. `estimate` writes and runs a catalog of public maps for any place. Wrong input
raises `InputError`, and failed storage or workers `RunError`.

A column's name ends in its unit: `_ha` hectares, `_tj` terajoules, `_kt` kilotonnes (Gg) a year.
A null means not estimated, never zero.

Attributes:
    __version__: The version of agflux, as a string.

Example:
    The command `agflux demo` writes synthetic inputs and a release to the folder `demo`.

    >>> import agflux
    >>> release = agflux.open_release("demo")
    >>> co2eq_kt_by_year = release.emissions.groupby("year")["co2eq_kt"].sum()
"""

from importlib import import_module as _import_module
from typing import TYPE_CHECKING as _TYPE_CHECKING

from agflux._errors import InputError, RunError
from agflux._version import __version__

if _TYPE_CHECKING:
    from agflux._api import run
    from agflux._api.checking import check
    from agflux._api.estimating import estimate
    from agflux._api.release import Release, open_release

__all__ = [
    "InputError",
    "Release",
    "RunError",
    "__version__",
    "check",
    "estimate",
    "open_release",
    "run",
]

# Imported on first use, so that `agflux --help` starts at once.
_HOMES = {
    "run": "_api",
    "check": "_api.checking",
    "estimate": "_api.estimating",
    "open_release": "_api.release",
    "Release": "_api.release",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'agflux' has no attribute '{name}'")
    return getattr(_import_module(f"agflux.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__

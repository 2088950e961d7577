"""Global warming potentials."""

from dataclasses import dataclass

from agflux._reference.files import read_entry


@dataclass(frozen=True)
class Gwp:
    """Tonnes of CO2 equivalent per tonne of gas, over 100 years unless the name says not."""

    name: str
    ch4: float
    n2o: float


def load_gwp(name: str) -> Gwp:
    name = name.strip().upper()
    entry = read_entry("gwp.yaml", name, "GWP set")
    return Gwp(name, float(entry["ch4"]), float(entry["n2o"]))


def load_gwp20() -> Gwp:
    """The 20-year potentials (GWP20), of which only AR6's are built in."""
    entry = read_entry("gwp20.yaml", "AR6", "GWP set")
    return Gwp("AR6 over 20 years", float(entry["ch4"]), float(entry["n2o"]))

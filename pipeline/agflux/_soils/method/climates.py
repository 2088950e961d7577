"""The IPCC's climate zones, and the words for several of them."""

_FAMILIES = {
    "tropical": ("tropical_montane", "tropical_wet", "tropical_moist", "tropical_dry"),
    **{
        family: (f"{family}_moist", f"{family}_dry")
        for family in ("warm_temperate", "cool_temperate", "boreal", "polar")
    },
}
CLIMATE_ZONES = tuple(zone for zones in _FAMILIES.values() for zone in zones)
# Every word that a factor table may use, and what it stands for.
CLIMATE_WORDS = {
    "all": CLIMATE_ZONES,
    "temperate": _FAMILIES["warm_temperate"] + _FAMILIES["cool_temperate"],
    **_FAMILIES,
    **{zone: (zone,) for zone in CLIMATE_ZONES},
}


def zones_of(climate: str) -> list[str]:
    """The zones of a factor's `climate`, which may list several words: "boreal, polar"."""
    return [zone for word in climate.split(", ") for zone in CLIMATE_WORDS[word]]

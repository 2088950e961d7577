"""The years of a run, and the land-cover and fire maps that they need."""

from functools import partial

from agflux._catalog.soils import SoilsCatalog
from agflux._catalog.years import spans
from agflux._geo.grid import Window
from agflux._soils.method.years import Timeline
from agflux._soils.survey.fire import list_fire, open_fire
from agflux._soils.survey.series import list_series
from agflux._soils.survey.sources import Source
from agflux._soils.survey.surveyor import Surveyor
from agflux._warnings import RunWarning


def open_years(
    surveyor: Surveyor, catalog: SoilsCatalog, extent: Window, strata_years: list[int]
) -> tuple[list[int], Timeline, dict[int, Source], dict[int, Source]]:
    """The years to report, the timeline of all maps, and the land-cover and fire maps to read."""
    cover = surveyor.attempt(
        partial(list_series, surveyor, "land_cover", catalog.land_cover, extent, catalog.files())
    )
    mapped = sorted(cover.entries) if cover else []
    timeline = Timeline(mapped, catalog.between_maps, strata_years)
    years = []
    if mapped:
        years = catalog.years.resolve(max(mapped)) if catalog.years else timeline.usual_years()
    fire = catalog.fire and surveyor.attempt(
        partial(list_fire, surveyor, catalog.fire, extent, catalog.files(), years)
    )
    if cover is None:
        return [], Timeline([]), {}, {}
    fire_years = set(fire.entries if fire else ())
    years = years if catalog.years else sorted({*years, *fire_years})
    absent = [year for year in years if mapped[0] < year < mapped[-1] and year not in mapped]
    if cover.pattern and absent and catalog.between_maps == "repeat":
        text = f"no file for {spans(absent)}, so a map is carried."
        surveyor.warn("land_cover", RunWarning("map-years-missing", text, file=cover.pattern))
    if fire_years and fire_years.isdisjoint(years):
        text = f"fire: its maps are of {spans(fire_years)}, and none is of a year of the run."
        surveyor.warn("fire", RunWarning("fire-years-outside-run", text))
    used = timeline.used_by(years).map_years
    if catalog.land_history:
        used = [year for year in mapped if year <= max(used)]
    maps = cover.open(surveyor, used, extent)
    if catalog.transitions and len(maps) == 1:
        text = "transitions: the run has one map, so there are none."
        surveyor.warn("land_cover", RunWarning("no-transitions", text))
    burn_years = sorted(fire_years.intersection(years))
    burns = {}
    if catalog.fire and fire:
        burns = open_fire(surveyor, catalog.fire, fire, burn_years, extent)
    return years, timeline, maps, burns

# One country by province, from your own maps or the global ones. Edit the lines marked EDIT.
# Paths are relative to this file. A `source` is read from its producer's server: `agflux sources`
# lists them with their terms. The project has not tried their addresses; `--check` does.
# docs/country.md walks through this catalog.
version: 1
name: My country # EDIT
method: ipcc-2013 # or faostat-2024, to compare with FAOSTAT; or peatlands, for every land use
# factors: my-factors.csv # National (Tier 2) factors; see docs/own-factors.md.
years: 1990-latest
between_maps: interpolate # for years between two maps; FAO's method is `repeat`
area: BLR # EDIT: the country's ISO3 code or name, or a province's name

# Harmonized World Soil Database 2.0. Non-commercial use only; peatmap is for any use.
# For a national map in any projection, give its `path` in place of `source`. Polygons are all organic
# soil, unless you add `field` and `shares`. A raster needs one of:
#   unit: percent               the map holds the share of organic soil; or `fraction`
#   shares: {1: 1.0, 2: 0.5}    the map holds classes; list each, with 0 for mineral soil
soil:
  source: hwsd-2

# ESA CCI and C3S land cover, 1992-2020. For your own maps, give `legend` and `maps` in place of
# `source`, as in `maps: {2015: a.tif, 2020: b.tif}`; see docs/legends.md.
land_cover:
  source: esa-cci
  # Later years need a Copernicus account (https://cds.climate.copernicus.eu). To add them:
  # maps: data/land_cover/*-P1Y-{year}-*

# A re-creation of the IPCC's climate zones, at half a degree.
climate:
  source: ipcc-2019

# Gridded Livestock of the World 2020 (FAO). `livestock: all-grazed` counts all grassland.
livestock:
  source: glw-2020

# Natural Earth's provinces, or gaul-2024 for FAO's. For your own, in any vector format, give `path`,
# `field` (the province's name), `country_field` and `codes: iso3`. The file may hold other countries.
zones:
  source: natural-earth
  fill_km: 0 # About 5 gives coastal soil to the nearest province, if the file has the neighbours too.

# The EU's targets (Regulation (EU) 2024/1991, Article 11(4), taken from secondary sources): 30%, 40%
# and 50% of farmed drained peat restored, of which a quarter, a third and a third rewetted.
# To use them, uncomment these lines and set `years: [1990-latest, 2030, 2040, 2050]` above.
# scenarios:
#   EU targets:
#     start: 2028 # the first year in which land is rewetted
#     rewet: {2030: 0.075, 2040: 0.133, 2050: 0.167}
#     where: {land_use: [cropland, grassland]}

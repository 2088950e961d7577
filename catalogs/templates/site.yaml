# One site, from peat polygons, fine land cover and a boundary. Edit the lines marked EDIT.
# Paths are relative to this file, and each map may be in any projection.
# docs/site.md walks through it. `agflux demo --site` makes such files, with synthetic data.
version: 1
name: My site # EDIT
method: peatlands # Every land use; or ipcc-2013, for cropland and grassland alone
overlay: exact # The boundary is followed below the 1 km cell, whatever the maps
# factors: my-factors.csv # Factors measured on the site; see docs/own-factors.md.

# The boundary, as one polygon or several. Soil outside it is in no result.
area: zones
zones:
  path: data/boundary.gpkg # EDIT
  field: name # EDIT: the field that names the site, or each of its parts
  codes: custom

# Every polygon counts as organic soil. If only some are, list each value of a field:
#   field: soil_type
#   shares: {peat: 1, peaty mosaic: 0.5, mineral: 0}
soil:
  path: data/peat.gpkg # EDIT

# ESA WorldCover, read from its producer's server. `agflux sources` lists the others, such as io-lulc.
# The project has not tried their addresses. For your own maps, give `legend` and `maps` in place of
# `source`, as in `maps: {2015: a.tif, 2020: b.tif}`; see docs/legends.md.
land_cover:
  source: worldcover

# The IPCC climate zone decides the factors, and this map of it is coarse. If you know the zone, write
# `zone:` in place of `source`, with one of:
#   tropical_wet, tropical_moist, tropical_dry, tropical_montane, warm_temperate_moist,
#   warm_temperate_dry, cool_temperate_moist, cool_temperate_dry, boreal_moist, boreal_dry,
#   polar_moist, polar_dry
climate:
  source: ipcc-2019

# All grassland counts as grazed, and so as drained, even far from any canal.
livestock: all-grazed

# Without a map of drainage, forest on peat is not estimated. How far a canal drains is for you to judge.
# strata:
#   drainage: {path: data/canals.gpkg, within_m: 500, inside: drained, outside: undrained}

# A measured water table replaces Tier 1's averages; see docs/water-table.md. For a raster, give `path`.
# water_table: {table: data/dipwells.csv, unit: cm, positive: down}

# With two maps or more: which land cover became which.
# transitions: true

# What rewetting would save; see docs/scenarios.md. `years` must reach past the last map.
# years: [2020-latest, 2030]
# scenarios:
#   half rewetted: {start: 2028, rewet: {2030: 0.5}}

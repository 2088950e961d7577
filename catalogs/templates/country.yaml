# One country by province, from your own maps or the global ones. Edit the lines marked EDIT.
# Paths are relative to this file. A web address is downloaded once into a cache.
# docs/country.md walks through it, and docs/inputs.md describes each product.
# These addresses have not been tried by the project.
version: 1
name: My country # EDIT
method: ipcc-2013 # or faostat-2024, to compare with FAOSTAT; or peatlands, for every land use
# factors: my-factors.csv # National (Tier 2) factors; see docs/own-factors.md.
years: 1990-latest
area: BLR # EDIT: the country's ISO3 code or name, or a province's name

# Harmonized World Soil Database 2.0 (FAO and IIASA). Check its terms of use.
# For a national map in any projection, give its `path` and remove `table`. Polygons are all organic
# soil, unless you add `field` and `shares`. A raster needs one of:
#   unit: percent               the map holds the share of organic soil; or `fraction`
#   shares: {1: 1.0, 2: 0.5}    the map holds classes; list each, with 0 for mineral soil
soil:
  path: https://s3.eu-west-1.amazonaws.com/data.gaezdev.aws.fao.org/HWSD/HWSD2_RASTER.zip
  table: https://s3.eu-west-1.amazonaws.com/data.gaezdev.aws.fao.org/HWSD/HWSD2_DB.zip

# ESA CCI and C3S land cover. Put one file a year in data/land_cover; area subsets will do.
#   1992-2015, open: https://data.ceda.ac.uk/neodc/esacci/land_cover/data/land_cover_maps/v2.0.7
#   Subsets and later years need a Copernicus account: https://cds.climate.copernicus.eu
land_cover:
  legend: esa-cci # or worldcover, corine, or a table for your own maps; see docs/legends.md
  maps: data/land_cover/*-P1Y-{year}-* # or a list: {2015: a.tif, 2020: b.tif}

# IPCC climate zones (JRC).
climate:
  path: https://esdac.jrc.ec.europa.eu/projects/RenewableEnergy/Data/Climate_Zone.zip
  legend: jrc-2010
  fill_km: 20

# Gridded Livestock of the World 2020 (FAO). `livestock: all-grazed` counts all grassland.
livestock:
  unit: head/km2
  cattle: https://storage.googleapis.com/fao-gismgr-glw4-2020-data/DATA/GLW4-2020/MAPSET/D-DA/GLW4-2020.D-DA.CTL.tif
  sheep: https://storage.googleapis.com/fao-gismgr-glw4-2020-data/DATA/GLW4-2020/MAPSET/D-DA/GLW4-2020.D-DA.SHP.tif
  goats: https://storage.googleapis.com/fao-gismgr-glw4-2020-data/DATA/GLW4-2020/MAPSET/D-DA/GLW4-2020.D-DA.GTS.tif

# All of the country's provinces, in any vector format. The file may hold other countries too.
# These fields are those of Natural Earth's states and provinces.
zones:
  path: data/provinces.gpkg # EDIT
  # layer: states_provinces # If the file has several layers.
  field: name # EDIT: the field that names the province
  country_field: adm0_a3 # EDIT: the field that holds its country's code
  codes: iso3
  fill_km: 0 # About 5 gives coastal soil to the nearest province, if the file has the neighbours too.

# The EU's targets (Regulation (EU) 2024/1991, Article 11(4), taken from secondary sources): 30%, 40%
# and 50% of farmed drained peat restored, of which a quarter, a third and a third rewetted.
# To use them, uncomment these lines and set `years: [1990-latest, 2030, 2040, 2050]` above.
# scenarios:
#   EU targets:
#     start: 2028 # the first year in which land is rewetted
#     rewet: {2030: 0.075, 2040: 0.133, 2050: 0.167}
#     where: {land_use: [cropland, grassland]}

# Synthetic data: an invented island, saved in the formats of the official products.
version: 1
name: Demo island
synthetic: true
method: ipcc-2013 # FAO's method with CH4, which a scenario needs. FAO's own is faostat-2024.
years: [1990-latest, 2030, 2050]
soil:
  path: HWSD_RASTER.zip
  table: HWSD_DATA.csv
  crs: EPSG:4326
  fill_km: 1
land_cover:
  legend: esa-cci
  maps: "*-P1Y-{year}-*.nc"
climate:
  path: CLIMATE_ZONE.rst
  legend: jrc-2010
  fill_km: 25
livestock:
  unit: head/pixel
  cattle: 5_Ct_2015_Da.tif
  sheep: 5_Sh_2015_Da.tif
  goats: 5_Gt_2015_Da.tif
zones:
  path: districts.gpkg
  field: name
  codes: custom
  fill_km: 5
scenarios:
  rewet a third:
    start: 2028
    rewet: {2030: 0.1, 2050: 0.33}
    first: largest-saving

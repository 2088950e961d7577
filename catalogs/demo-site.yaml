# Synthetic data: an invented estate on tropical peat, with land cover at 10 m.
version: 1
name: Demo site
synthetic: true
method: peatlands
years: [2015, 2020, 2030, 2040, 2050]
area: zones
zones: {path: boundary.gpkg, field: name, codes: custom}
soil: {path: peat.gpkg}
land_cover:
  legend: worldcover
  maps: SYNTHETIC_LandCover_10m_{year}_Map.tif
climate: {zone: tropical_wet}
livestock: all-grazed
strata:
  drainage: {path: canals.gpkg, within_m: 500, inside: drained, outside: undrained}
  blocked canal:
    path: canals.gpkg
    where: {name: [West 1, West 2, West 3]}
    within_m: 500
    inside: near
    outside: far
  open canal:
    path: canals.gpkg
    where: {name: [Main, South, East, Link 1, Link 2, Link 3]}
    within_m: 500
    inside: near
    outside: far
water_table: {path: SYNTHETIC_water_table_cm.tif, unit: cm, positive: down}
peat_depth: {path: SYNTHETIC_peat_depth_m.tif, unit: m}
transitions: true
scenarios:
  block the west canals:
    start: 2028
    rewet: {2030: 1}
    where: {blocked canal: near, open canal: far}
  raise the water to 40 cm:
    start: 2028
    rewet: {2035: 1}
    water_table_cm: 40
    peat_loss_cm_per_year: 5

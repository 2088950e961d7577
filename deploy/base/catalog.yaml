# The global annual inventory. Paths must be URLs: the pods share no disk.
# `agflux sources` lists the sources and their terms. The soil map is for non-commercial use.
version: 1
name: world
method: faostat-2024
years: 1990-latest
soil:
  source: hwsd-1.2
  fill_km: 4
land_cover:
  source: esa-cci
  # The source ends in 2020. Put each later year's map here.
  maps: s3://my-bucket/inputs/cci/*-{year}-*.nc
climate:
  source: ipcc-2019
livestock:
  source: glw-2020
zones:
  source: gaul-2024
  field: gaul0_code
  codes: gaul-2024

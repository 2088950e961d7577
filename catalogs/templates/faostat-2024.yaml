# FAOSTAT's set-up of today: annual ESA CCI maps, and factors from the 2013 Wetlands Supplement.
# Paths are relative to this file. A `source` is read from its producer's server: `agflux sources`
# lists them with their terms. The project has not tried their addresses; `--check` does.
# docs/world.md walks through this catalog.
version: 1
name: FAOSTAT annual set-up
method: faostat-2024 # or faostat-2020 (IPCC 2006 factors), or ipcc-2013 (the Supplement in full)
years: [1990-latest, 2030, 2050]

# Harmonized World Soil Database 1.2, or hwsd-2 for version 2.0. Non-commercial use only.
soil:
  source: hwsd-1.2
  fill_km: 4 # FAO's coastal buffer

# ESA CCI and C3S land cover, 1992-2020.
land_cover:
  source: esa-cci
  # Later years need a Copernicus account (https://cds.climate.copernicus.eu). To add them:
  # maps: data/land_cover/*-P1Y-{year}-*

# A re-creation of the IPCC's climate zones. FAO used the JRC's finer map, whose address may be gone:
#   path: https://esdac.jrc.ec.europa.eu/projects/RenewableEnergy/Data/Climate_Zone.zip
#   legend: jrc-2010
climate:
  source: ipcc-2019

# Gridded Livestock of the World 2020 (FAO).
livestock:
  source: glw-2020

# GAUL 2024 (FAO), by country. Without `field` and `codes`, the results are by province.
# FAO's 2020 note used GAUL 2015, which needs a licence: `path`, `field: ADM0_CODE`, `codes: gaul-2015`.
zones:
  source: gaul-2024
  field: gaul0_code
  codes: gaul-2024
  fill_km: 0 # About 5 gives soil just off the coast to the nearest country, not to "unassigned".

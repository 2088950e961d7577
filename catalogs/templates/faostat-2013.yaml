# FAOSTAT's set-up of 2013, as in Tubiello et al. 2016: one GLC2000 map for all years.
# Paths are relative to this file. A web address is downloaded once into a cache.
# docs/world.md walks through it, and docs/sources.md describes each product.
# These addresses have not been tried by the project.
version: 1
name: FAOSTAT 2013 set-up
method: faostat-2013
years: [1990-2012, 2030, 2050]

# Harmonized World Soil Database 1.2 (FAO, IIASA, ISRIC, ISSCAS, JRC). Non-commercial use only.
soil:
  source: hwsd-1.2
  fill_km: 4 # FAO's coastal buffer

# GLC2000 (JRC).
land_cover:
  legend: glc2000
  maps:
    2000: https://forobs.jrc.ec.europa.eu/data/products/glc2000/glc2000_v1_1_Tiff.zip/Tiff/glc2000_v1_1.tif

# IPCC climate zones (JRC).
climate:
  path: https://esdac.jrc.ec.europa.eu/projects/RenewableEnergy/Data/Climate_Zone.zip
  legend: jrc-2010
  fill_km: 0 # About 20 gives coastal soil a climate, and so emissions, where this map has none.

# Gridded Livestock of the World 2007 (FAO). Download it, and give each ArcInfo grid's folder.
livestock:
  unit: head/km2
  cattle: data/glw2007/cattle
  sheep: data/glw2007/sheep

# GAUL 2015 (FAO). It needs a licence from FAO, which forbids passing it on.
# The open GAUL 2024 works too: `source: gaul-2024`, `field: gaul0_code` and `codes: gaul-2024`.
zones:
  path: data/gaul2015.zip
  field: ADM0_CODE
  codes: gaul-2015
  fill_km: 0 # About 5 gives soil just off the coast to the nearest country, not to "unassigned".

# The public products that `source` can name. docs/sources.md describes the keys of a row.
# No address has been tried. Each is taken from its producer's or its users' public code, as of 2026.
# Files are revised in place, so none is pinned: a release records the version that it read.

hwsd-2:
  title: Harmonized World Soil Database 2.0
  block: soil
  resolution_m: 1000
  keys:
    path: https://s3.eu-west-1.amazonaws.com/data.gaezdev.aws.fao.org/HWSD/HWSD2_RASTER.zip
    table: https://s3.eu-west-1.amazonaws.com/data.gaezdev.aws.fao.org/HWSD/HWSD2_DB.zip
  terms: FAO's and IIASA's terms
  non_commercial: true
  citation: >-
    FAO and IIASA (2023). Harmonized World Soil Database version 2.0. Rome and Laxenburg.
    doi:10.4060/cc3823en

hwsd-1.2:
  title: Harmonized World Soil Database 1.2
  block: soil
  resolution_m: 1000
  keys:
    path: https://www.fao.org/fileadmin/user_upload/soils/HWSD%20Viewer/HWSD_RASTER.zip
    table: https://www.fao.org/fileadmin/user_upload/soils/HWSD%20Viewer/HWSD.zip
  terms: FAO's and IIASA's terms
  non_commercial: true
  citation: >-
    FAO, IIASA, ISRIC, ISSCAS and JRC (2012). Harmonized World Soil Database version 1.2. Rome and
    Laxenburg.

global-peatland-map:
  title: Global Peatland Map 2.0
  block: soil
  resolution_m: 1000
  keys:
    path: https://nextcloud.uni-greifswald.de/index.php/s/s7Ln5QKxdQG5aaA/download!/GLOpeat_GPA22WGS_2cl_1x1km.zip/peatGPA22WGS_2cl.tif
    shares: {1: 1.0, 2: 0.5} # 1 is peat, 2 a mosaic with peat. That the mosaic is half peat is ours.
    nodata: 255
  terms: CC BY-NC-SA 4.0
  non_commercial: true
  citation: >-
    Greifswald Mire Centre (2022). Global Peatland Map 2.0, the map of UNEP's Global Peatlands
    Assessment.

peatmap:
  title: PEATMAP
  block: soil
  address: https://archive.researchdata.leeds.ac.uk/251/{tile}.zip
  members: .shp
  # These bounds are ours, and generous. They only choose which files to download.
  tiles:
    4/Africa: [[-26, -36, 64, 38]]
    5/Asia: [[25, -12, 180, 82], [-180, 60, -168, 73]]
    6/Europe: [[-32, 34, 70, 82]]
    11/North_America: [[-180, 5, -10, 84], [172, 50, 180, 54]]
    12/Oceania: [[112, -56, 180, -9], [129, -9, 180, 21], [-180, -50, -120, 23]]
    13/South_America: [[-93, -56, -26, 24]]
  terms: CC BY 4.0
  citation: >-
    Xu, J., Morris, P. J., Liu, J. and Holden, J. (2017). PEATMAP: Refining estimates of global
    peatland distribution based on a meta-analysis. University of Leeds. doi:10.5518/252

esa-cci:
  title: ESA CCI and C3S land cover
  block: land_cover
  resolution_m: 300
  address: https://landcoverdata.blob.core.windows.net/esa-cci-lc/cog/{version}/{tile}/{year}/{maker}-LC-L4-LCCS-Map-300m-P1Y-{year}-{version}-{tile}-lccs_class.tif
  years:
    1992-2015: {maker: ESACCI, version: v2.0.7cds}
    2016-2020: {maker: C3S, version: v2.1.1}
  tiles: 45
  sample_tile: N00E090
  token: true
  keys: {legend: esa-cci}
  terms: ESA CCI's and Copernicus's licences
  citation: >-
    ESA Climate Change Initiative and Copernicus Climate Change Service. Land cover maps from 1992,
    versions 2.0.7cds and 2.1.1, made by UCLouvain. doi:10.24381/cds.006f2c9a. Tiles from
    Microsoft's Planetary Computer.

worldcover:
  title: ESA WorldCover
  block: land_cover
  resolution_m: 10
  address: https://esa-worldcover.s3.eu-central-1.amazonaws.com/{version}/{year}/map/ESA_WorldCover_10m_{year}_{version}_{tile}_Map.tif
  years:
    2020: {version: v100}
    2021: {version: v200}
  tiles: 3
  sample_tile: N00E102
  bounds: [-180, -60, 180, 84]
  lacks_open_sea: true
  keys: {legend: worldcover}
  change_caveat: >-
    its two maps were made by different algorithms, so not all change between them is real
  terms: CC BY 4.0
  citation: >-
    ESA WorldCover consortium. ESA WorldCover 10 m, 2020 v100 (doi:10.5281/zenodo.5571936) and 2021
    v200 (doi:10.5281/zenodo.7254221).

io-lulc:
  title: Impact Observatory's annual land use and land cover
  block: land_cover
  resolution_m: 10
  address: https://io-10m-annual-lulc.s3.us-west-2.amazonaws.com/{tile}_{year}.tif
  years: {2017-2024: {}}
  tiles: utm
  sample_tile: 48N
  bounds: [-180, -80, 180, 84]
  lacks_open_sea: true
  keys: {legend: io-lulc, nodata: 0}
  terms: CC BY 4.0
  citation: >-
    Impact Observatory, Esri and Microsoft. Karra, K. and others (2021). Global land use / land
    cover with Sentinel 2 and deep learning. doi:10.1109/IGARSS47720.2021.9553499

mapbiomas-indonesia:
  title: MapBiomas Indonesia, collection 3
  block: land_cover
  resolution_m: 30
  address: https://storage.googleapis.com/mapbiomas-public/initiatives/indonesia/collection_3/coverage_indonesia_{year}.tif
  years: {2016-2024: {}}
  bounds: [94, -12, 142, 7]
  keys: {legend: mapbiomas-indonesia}
  terms: CC BY-SA
  citation: MapBiomas Indonesia. Annual maps of land use and land cover, collection 3.

ipcc-2019:
  title: IPCC climate zones of 2019, as Lewis re-created them
  block: climate
  resolution_m: 55000
  keys:
    path: https://zenodo.org/records/7303808/files/IPCC_Climate_Zones_ts_3.25.tif
    legend: ipcc-2019
    fill_km: 100 # Its pixels of half a degree leave coasts without a zone.
  terms: CC BY 4.0
  citation: >-
    Lewis, M. (2022). IPCC Climate Zones (from the 2019 Refinement to the 2006 IPCC Guidelines for
    National Greenhouse Gas Inventories). doi:10.5281/zenodo.7303808

glw-2020:
  title: Gridded Livestock of the World 2020
  block: livestock
  resolution_m: 10000
  keys:
    unit: head/km2
    cattle: https://storage.googleapis.com/fao-gismgr-glw4-2020-data/DATA/GLW4-2020/MAPSET/D-DA/GLW4-2020.D-DA.CTL.tif
    sheep: https://storage.googleapis.com/fao-gismgr-glw4-2020-data/DATA/GLW4-2020/MAPSET/D-DA/GLW4-2020.D-DA.SHP.tif
    goats: https://storage.googleapis.com/fao-gismgr-glw4-2020-data/DATA/GLW4-2020/MAPSET/D-DA/GLW4-2020.D-DA.GTS.tif
  terms: CC BY 4.0
  citation: FAO. Gridded Livestock of the World, version 4, for 2020. Rome.

natural-earth:
  title: Natural Earth's states and provinces
  block: zones
  keys:
    path: https://naciscdn.org/naturalearth/5.1.1/10m/cultural/ne_10m_admin_1_states_provinces.zip
    field: name
    country_field: adm0_a3
    codes: iso3
  terms: Public domain
  citation: Natural Earth, version 5.1.1. States and provinces at 1:10 million.

gaul-2024:
  title: Global Administrative Unit Layers 2024, level 1
  block: zones
  keys:
    path: https://storage.googleapis.com/fao-maps-catalog-data/boundaries/GAUL_2024_L1.zip
    field: gaul1_name
    country_field: iso3_code
    codes: iso3
  terms: CC BY 4.0
  citation: FAO (2024). Global Administrative Unit Layers (GAUL) 2024. Rome.

mcd64a1:
  title: MODIS burned area (MCD64A1)
  block: fire
  resolution_m: 500
  years: {2001-latest: {}} # It starts in November 2000.
  monthly: true
  token: true
  keys:
    stac:
      url: https://planetarycomputer.microsoft.com/api/stac/v1
      collection: modis-64A1-061
      asset: Burn_Date
    values: day
  terms: NASA's open data policy
  citation: >-
    Giglio, L., Justice, C., Boschetti, L. and Roy, D. (2021). MODIS/Terra+Aqua Burned Area Monthly
    L3 Global 500m SIN Grid V061. NASA LP DAAC. doi:10.5067/MODIS/MCD64A1.061

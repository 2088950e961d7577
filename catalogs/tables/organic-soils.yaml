# The columns of each table in a release of drained organic soils. Publishing checks the tables
# against this file. The workbook's headers come from it, and `make docs` copies it into the docs.
#
#   type      integer, number, text or boolean
#   unit      for numbers
#   label     the header in the workbook; by default the name, with spaces
#   meaning   a sentence in Markdown, with no full stop
#   range     true adds NAME_low and NAME_high, the ends of the 95% range
#   optional  true if only some runs have the column
#   as        takes all of these but `range` from another table's column; keys beside it win
#
# STRATA stands for one column for each of the run's strata, under the stratum's own name.

emissions:
  year: {type: integer, meaning: "The year that the row is for"}
  zone: {type: text, meaning: "The zone's value in `zones.field`. The zone `unassigned` holds the organic soil that lies outside every polygon"}
  iso3: {type: text, label: Country code, meaning: "The three-letter code of the zone's country. All provinces of a country have its code. Null if the zone is in no known country"}
  land_use: {type: text, meaning: "`cropland`, `grassland`, or [another land use of `peatlands`](peatlands.md#land-uses-and-what-is-drained)"}
  land_cover_year: {type: integer, label: Land-cover year, meaning: "The year of the land-cover map or activity data that was used. An interpolated year uses two, and this is the earlier year"}
  area_ha: {type: number, unit: ha, range: true, label: Drained area, meaning: "Organic soil that counts as drained. For the land use `rewetted`, it is the rewetted soil"}
  c_kt: {type: number, unit: kt C/yr, label: On-site carbon, meaning: Carbon lost on site}
  doc_kt: {type: number, unit: kt C/yr, label: Dissolved carbon, meaning: "Dissolved organic carbon that is lost with the water. Null if the factor set has no factor for it"}
  co2_kt: {type: number, unit: kt CO2/yr, range: true, label: CO2, meaning: "CO2 from the carbon lost on site, and from any dissolved carbon: (`c_kt` + `doc_kt`) x 44/12"}
  n2o_kt: {type: number, unit: kt N2O/yr, range: true, label: N2O, meaning: Nitrous oxide}
  ch4_kt: {type: number, unit: kt CH4/yr, range: true, label: CH4, meaning: "Methane from land and ditches. Null if the factor set has no factor for it"}
  co2eq_kt: {type: number, unit: kt CO2eq/yr, range: true, label: All gases, meaning: "All gases as CO2 equivalents, with the warming potentials that `gwp` names"}
  implied_c_t_per_ha: {type: number, unit: t C/ha/yr, label: Implied on-site carbon, meaning: "`c_kt` per hectare of `area_ha`. Hectares with no climate zone are not counted. Null if no hectares are left"}
  implied_n2o_n_kg_per_ha: {type: number, unit: kg N2O-N/ha/yr, label: Implied N2O, meaning: "The nitrogen in `n2o_kt`, per hectare of `area_ha` that has a climate zone"}
  implied_ch4_kg_per_ha: {type: number, unit: kg CH4/ha/yr, label: Implied CH4, meaning: "`ch4_kt` per hectare of `area_ha` that has a climate zone"}
  area_no_climate_ha: {type: number, unit: ha, label: With no climate zone, meaning: "The part of `area_ha` that has no climate zone. Its emissions are not estimated"}
  area_no_livestock_ha: {type: number, unit: ha, label: Grazing unknown, meaning: "Grassland whose grazing is unknown. It is not in `area_ha`"}
  area_no_drainage_ha: {type: number, unit: ha, label: Drainage unknown, meaning: "Forest whose drainage is unknown. It is not in `area_ha`"}
  area_own_factors_ha: {type: number, unit: ha, label: Under own factors, meaning: "The part of `area_ha` that uses one of [your own factors](own-factors.md), for at least one gas"}
  area_water_table_ha: {type: number, unit: ha, optional: true, label: On a water-table curve, meaning: "The part of `area_ha` whose emissions come from a water-table curve. Only a run with a [`water_table`](water-table.md) has this column"}
  water_table_co2eq_kt: {type: number, unit: kt CO2eq/yr, optional: true, label: "On a curve, all gases", meaning: "The part of `co2eq_kt` that comes from `area_water_table_ha`"}
  tier1_co2eq_kt: {type: number, unit: kt CO2eq/yr, optional: true, label: "On a curve, all gases by Tier 1", meaning: "What `area_water_table_ha` would emit with the Tier 1 factors in place of the curves. It is for comparison, and is in no total"}
  gwp: {type: text, label: GWP set, meaning: "The set of 100-year global warming potentials: `SAR`, `AR4`, `AR5` or `AR6`"}
  partial: {type: boolean, label: Partly covered, meaning: "The run covers only part of the zone, because the bounds or [the edge of a map](overlay.md#area) cut it"}
  interpolated: {type: boolean, meaning: "The year lies between two maps, or between two years of an activity table, and its hectares are [interpolated](series.md#years-between-maps)"}

countries:
  iso3: {as: emissions, meaning: "The country's three-letter code"}
  country: {type: text, meaning: FAOSTAT's name for the country}
  land_use: {as: emissions, meaning: "A land use, or `total` for the sum of all land uses. The total includes rewetted land"}
  partial: {as: emissions, meaning: "The run covers only part of the country. That is so if one of its zones is cut, or if `area` names only some of its provinces. It is also so if an activity table lists provinces and `area` does not name the country. agflux cannot tell whether the zones file lacks a province"}
  land_cover_year: {as: emissions}
  <<: &sums
    year: {as: emissions}
    area_ha: {as: emissions, range: true}
    c_kt: {as: emissions}
    doc_kt: {as: emissions}
    co2_kt: {as: emissions, range: true}
    n2o_kt: {as: emissions, range: true}
    ch4_kt: {as: emissions, range: true}
    co2eq_kt: {as: emissions, range: true}
    implied_c_t_per_ha: {as: emissions}
    implied_n2o_n_kg_per_ha: {as: emissions}
    implied_ch4_kg_per_ha: {as: emissions}
    area_no_climate_ha: {as: emissions}
    area_no_livestock_ha: {as: emissions}
    area_no_drainage_ha: {as: emissions}
    area_own_factors_ha: {as: emissions}
    area_water_table_ha: {as: emissions}
    water_table_co2eq_kt: {as: emissions}
    tier1_co2eq_kt: {as: emissions}
    gwp: {as: emissions}
    interpolated: {as: emissions}

groups:
  group_code: {type: integer, label: FAOSTAT code, meaning: "FAOSTAT's code for the group. World is 5000"}
  group: {type: text, meaning: FAOSTAT's name for the group}
  land_use: {as: countries}
  partial: {as: emissions, meaning: "True for every group if the run covers only part of the globe, as any run with an `area` does. Also true for every group except World if over 10% of the organic soil is in no known country"}
  <<: *sums

by_climate:
  climate_zone: {type: text, meaning: "An IPCC climate zone, such as `tropical_wet` or `boreal_dry`. Null where the climate map has no data"}
  land_cover_year: {as: emissions}
  <<: &dated
    year: {as: emissions, optional: true, meaning: "The table has this column only if [the strata or own factors differ by year](series.md#tables-by-map-and-by-year). It then has rows for each year, and not for each map"}
    interpolated: {as: emissions, optional: true, meaning: "The year is interpolated. The table has this column only if it has `year`"}
  zone: {as: emissions}
  iso3: {as: emissions}
  land_use: {as: emissions}
  area_ha: {as: emissions}
  co2_kt: {as: emissions}
  n2o_kt: {as: emissions}
  ch4_kt: {as: emissions}
  co2eq_kt: {as: emissions}

drainage:
  land_cover_year: {as: emissions}
  <<: *dated
  zone: {as: emissions}
  iso3: {as: emissions}
  land_use: {as: emissions, meaning: "A land use. `other` is land whose class is in no land use. Null is soil that has no land cover"}
  drained_ha: {type: number, unit: ha, label: Drained, meaning: "Organic soil that is drained. `drained_ha` + `rewetted_ha` is the `area_ha` of `emissions`"}
  rewetted_ha: {type: number, unit: ha, label: Rewetted, meaning: Organic soil that is rewetted}
  undrained_ha: {type: number, unit: ha, label: Undrained, meaning: "Organic soil that the method counts as undrained. With FAO's presets, only cropland and grazed grassland count as drained"}
  unknown_ha: {type: number, unit: ha, label: Unknown, meaning: "Organic soil that is not estimated, because its land cover, grazing or drainage is unknown, or because its land use has no factor"}

activity:
  land_cover_year: {as: emissions}
  strata_year: {type: integer, optional: true, meaning: "The first year in which the row's strata apply. The table has this column only if [the strata differ by year](series.md#strata-by-year). A map's rows are then repeated for each `strata_year` with which the map is used"}
  zone: {as: emissions}
  iso3: {as: emissions}
  climate_zone: {as: by_climate}
  land_cover_class: {type: integer, meaning: "The class in the land-cover map. Null where the map has no data"}
  land_use: {as: emissions, optional: true, meaning: "The land use, in place of a class. Only a run from [an activity table](activity.md) has this column"}
  grazed: {type: boolean, meaning: "Whether there is enough livestock for the method to count the land as grazed. Null where that is unknown"}
  STRATA: {type: text, meaning: "The stratum's value. Null where the stratum's map has no data"}
  water_table_cm: {type: integer, unit: cm, optional: true, label: Water table, meaning: "The mean depth of the water table, positive below the ground. Null where it is unknown. Only a run with a `water_table` has this column"}
  peat_depth_cm: {type: integer, unit: cm, optional: true, label: Peat depth, meaning: "The depth of the peat. Null where it is unknown. Only a run with a `peat_depth` has this column"}
  area_ha: {as: emissions, meaning: "Organic soil, drained or not. The rows of one map add up to all organic soil"}

organic_soils:
  zone: {as: emissions}
  iso3: {as: emissions}
  climate_zone: {as: by_climate}
  area_ha: {as: emissions, meaning: "Organic soil, drained or not. In a run from an activity table, it is the area in the run's last year"}

factors:
  year: {as: emissions, optional: true, meaning: "The year. The column exists only if own factors differ by year"}
  iso3: {as: emissions}
  climate_zone: {as: by_climate}
  land_use: {as: emissions}
  zone: {as: emissions, optional: true, meaning: "The zone. The column exists only if the factors differ by zone"}
  land_cover_class: {as: activity, optional: true, meaning: "The class. The column exists only if the factors differ by class"}
  STRATA: {type: text, optional: true, meaning: "The stratum's value. The column exists only if the factors differ by that stratum"}
  water_table_cm: {as: activity, meaning: "The depth of the water table. Where it is null, the row has the Tier 1 factors. Only a run with a `water_table` has this column"}
  peat_depth_cm: {as: activity, meaning: "The depth of the peat. It is given only where the water table lies below the peat, because the CO2 then depends on the peat's depth"}
  c_t_per_ha: {type: number, unit: t C/ha/yr, label: On-site carbon rate, meaning: Carbon lost on site}
  doc_t_per_ha: {type: number, unit: t C/ha/yr, label: Dissolved carbon rate, meaning: Dissolved organic carbon lost}
  co2_t_per_ha: {type: number, unit: t CO2/ha/yr, meaning: "CO2 from the carbon lost on site, and from any dissolved carbon"}
  n2o_t_per_ha: {type: number, unit: t N2O/ha/yr, meaning: Nitrous oxide}
  ch4_t_per_ha: {type: number, unit: t CH4/ha/yr, meaning: Methane from land and ditches}
  co2eq_t_per_ha: {type: number, unit: t CO2eq/ha/yr, meaning: "All gases as CO2 equivalents, with the run's GWP set"}

zones:
  zone: {as: emissions}
  iso3: {as: emissions}
  partial: {as: emissions}
  name: {type: text, meaning: "FAOSTAT's name for the country, if the zone is a country. Otherwise the same as `zone`"}

transitions:
  from_year: {type: integer, meaning: The year of a land-cover map}
  to_year: {type: integer, meaning: The year of the next map}
  zone: {as: emissions}
  from_class: {type: integer, meaning: "The class in the earlier map. Null where that map has no data"}
  to_class: {type: integer, meaning: "The class in the later map. Null where that map has no data"}
  area_ha: {as: emissions, meaning: "Organic soil, drained or not"}

land_categories:
  year: {as: emissions}
  zone: {as: emissions}
  iso3: {as: emissions}
  category: {type: text, meaning: "`forest`, `cropland`, `grassland`, `wetlands`, `settlements` or `other`"}
  from_category: {type: text, meaning: "The category from which the land was converted. For land remaining, it is the same as `category`"}
  crt_code: {type: text, label: CRT code, meaning: "The row in the UNFCCC's common reporting tables, such as `4.B.2.a`. Peat extraction has other codes than the rest of the wetlands"}
  interpolated: {as: emissions}
  area_ha: {as: emissions, meaning: "Organic soil, drained or not. The rows of one year add up to all organic soil"}
  drained_ha: {as: drainage}
  rewetted_ha: {as: drainage}
  not_estimated_ha: {type: number, unit: ha, label: Not estimated, meaning: "Organic soil whose land cover, grazing or drainage is unknown, or whose land use has no factor. The undrained area is `area_ha` - `drained_ha` - `rewetted_ha` - `not_estimated_ha`"}
  area_no_climate_ha: {as: emissions, meaning: "The part of `drained_ha` and `rewetted_ha` that has no climate zone. Its emissions are not estimated"}
  rewetted_no_climate_ha: {type: number, unit: ha, label: "Rewetted, with no climate zone", meaning: "The part of `area_no_climate_ha` that is rewetted"}
  c_kt: {as: emissions}
  doc_kt: {as: emissions}
  co2_kt: {as: emissions}
  n2o_kt: {as: emissions}
  ch4_kt: {as: emissions}
  co2eq_kt: {as: emissions}
  rewetted_c_kt: {type: number, unit: kt C/yr, label: "On-site carbon, of which rewetted", meaning: "The part of `c_kt` that is from rewetted land"}
  rewetted_doc_kt: {type: number, unit: kt C/yr, label: "Dissolved carbon, of which rewetted", meaning: "The part of `doc_kt` that is from rewetted land"}
  rewetted_n2o_kt: {type: number, unit: kt N2O/yr, label: "N2O, of which rewetted", meaning: "The part of `n2o_kt` that is from rewetted land"}
  rewetted_ch4_kt: {type: number, unit: kt CH4/yr, label: "CH4, of which rewetted", meaning: "The part of `ch4_kt` that is from rewetted land"}
  gwp: {as: emissions}

fire:
  year: {as: emissions}
  zone: {as: emissions}
  iso3: {as: emissions}
  drained: {type: boolean, meaning: "Whether the soil is drained. Null where that is unknown"}
  area_ha: {as: emissions, range: true, meaning: Organic soil that burned}
  area_not_estimated_ha: {type: number, unit: ha, label: Not estimated, meaning: "The part of the burned area whose emissions are not estimated. That is undrained tropical soil, and soil whose drainage or climate zone is unknown"}
  co2_kt: {as: emissions, range: true, meaning: CO2 from the burning soil}
  ch4_kt: {as: emissions, range: true, meaning: Methane from the burning soil}
  co_kt: {type: number, unit: kt CO/yr, range: true, label: CO, meaning: "Carbon monoxide. It is not included in `co2eq_kt`"}
  co2eq_kt: {as: emissions, range: true, meaning: "CO2 and CH4 as CO2 equivalents, with the warming potentials that `gwp` names"}
  gwp: {as: emissions}
  interpolated: {as: emissions, optional: true, meaning: "The land cover of the burned soil is interpolated between two maps. The burned area is never interpolated. Only a run with `between_maps: interpolate` has this column"}

fire_totals:
  year: {as: emissions}
  area_ha: {as: fire, range: true}
  area_not_estimated_ha: {as: fire}
  co2_kt: {as: fire, range: true}
  ch4_kt: {as: fire, range: true}
  co_kt: {as: fire, range: true}
  co2eq_kt: {as: fire, range: true}
  gwp: {as: emissions}
  interpolated: {as: fire}

scenarios:
  scenario: {type: text, meaning: The scenario's name in the catalog}
  year: {as: emissions}
  zone: {as: emissions}
  iso3: {as: emissions}
  land_use: {as: emissions, meaning: "The land use before rewetting. In a scenario with `water_table_cm`, the land keeps this use"}
  rewetted_ha: {as: drainage, meaning: "The area that the scenario has rewetted by that year, including earlier years"}
  avoided_co2_kt: {type: number, unit: kt CO2/yr, label: "Scenario: CO2 avoided", meaning: "CO2 avoided in that year. A positive value is a saving"}
  avoided_ch4_kt: {type: number, unit: kt CH4/yr, label: "Scenario: CH4 avoided", meaning: CH4 avoided in that year. It is negative where rewetting raises CH4}
  avoided_n2o_kt: {type: number, unit: kt N2O/yr, label: "Scenario: N2O avoided", meaning: N2O avoided in that year}
  avoided_co2eq_kt: {type: number, unit: kt CO2eq/yr, range: true, label: "Scenario: all gases avoided", meaning: "All gases avoided in that year, with the warming potentials that `gwp` names"}
  avoided_co2eq_gwp20_kt: {type: number, unit: kt CO2eq/yr, label: "Scenario: all gases avoided, GWP20", meaning: "All gases avoided in that year, with the 20-year warming potentials (GWP20)"}
  avoided_co2eq_to_date_kt: {type: number, unit: kt CO2eq, range: true, label: "Scenario: all gases avoided to date", meaning: "The sum of `avoided_co2eq_kt` over all calendar years up to and including that year. Years that the catalog's `years` does not list are counted too"}
  gwp: {as: emissions}

scenario_totals:
  land_use: {as: emissions, meaning: "The land use before rewetting, or `total` for the sum of all land uses"}
  year: {as: emissions}
  gwp: {as: emissions}
  scenario: {as: scenarios}
  rewetted_ha: {as: scenarios}
  avoided_co2_kt: {as: scenarios}
  avoided_ch4_kt: {as: scenarios}
  avoided_n2o_kt: {as: scenarios}
  avoided_co2eq_kt: {as: scenarios, range: true}
  avoided_co2eq_gwp20_kt: {as: scenarios}
  avoided_co2eq_to_date_kt: {as: scenarios, range: true}

scenario_curve:
  scenario: {as: scenarios}
  land_use: {as: scenarios}
  zone: {as: emissions}
  iso3: {as: emissions}
  climate_zone: {as: by_climate}
  area_ha: {as: emissions, meaning: Drained land in the last map}
  avoided_co2eq_t_per_ha: {type: number, unit: t CO2eq/ha/yr, label: "Scenario: saving", meaning: "The saving from rewetting one hectare of this land, with the run's GWP set"}
  avoided_co2eq_gwp20_t_per_ha: {type: number, unit: t CO2eq/ha/yr, label: "Scenario: saving, GWP20", meaning: "The saving from rewetting one hectare of this land, with GWP20"}
  cumulative_ha: {type: number, unit: ha, label: Running area, meaning: "The area of this row, plus that of all rows with a larger saving per hectare"}
  cumulative_avoided_co2eq_kt: {type: number, unit: kt CO2eq/yr, label: "Scenario: running saving", meaning: "The saving in one year from rewetting all of `cumulative_ha`. It is a sum over hectares. The sum over years is `avoided_co2eq_to_date_kt`, in `scenarios`"}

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
  year: {type: integer, meaning: The year reported}
  zone: {type: text, meaning: "The value of `zones.field`. `unassigned` is organic soil outside every polygon"}
  iso3: {type: text, label: Country code, meaning: "The zone's country; null if it is in no known country. A country's provinces share its code"}
  land_use: {type: text, meaning: "`cropland`, `grassland`, or [another land use of `peatlands`](peatlands.md#land-uses-and-what-is-drained)"}
  land_cover_year: {type: integer, label: Land-cover year, meaning: "The year of the land-cover map, or of the activity data, that was used. In an interpolated year, the earlier of the two"}
  area_ha: {type: number, unit: ha, range: true, label: Drained area, meaning: "Organic soil that counts as drained; for the land use `rewetted`, rewetted soil"}
  c_kt: {type: number, unit: kt C/yr, label: On-site carbon, meaning: Carbon lost on site}
  doc_kt: {type: number, unit: kt C/yr, label: Dissolved carbon, meaning: Dissolved organic carbon lost; null if the factor set has none}
  co2_kt: {type: number, unit: kt CO2/yr, range: true, label: CO2, meaning: CO2 from on-site and any dissolved carbon}
  n2o_kt: {type: number, unit: kt N2O/yr, range: true, label: N2O, meaning: Nitrous oxide}
  ch4_kt: {type: number, unit: kt CH4/yr, range: true, label: CH4, meaning: Methane from land and ditches; null if the factor set has none}
  co2eq_kt: {type: number, unit: kt CO2eq/yr, range: true, label: All gases, meaning: "All gases, weighted by the set in `gwp`"}
  implied_c_t_per_ha: {type: number, unit: t C/ha/yr, label: Implied on-site carbon, meaning: On-site carbon per drained hectare that has a climate zone; null if there is none}
  implied_n2o_n_kg_per_ha: {type: number, unit: kg N2O-N/ha/yr, label: Implied N2O, meaning: N2O per drained hectare that has a climate zone}
  implied_ch4_kg_per_ha: {type: number, unit: kg CH4/ha/yr, label: Implied CH4, meaning: CH4 per drained hectare that has a climate zone}
  area_no_climate_ha: {type: number, unit: ha, label: With no climate zone, meaning: "The part of `area_ha` that has no climate zone, and so no emissions"}
  area_no_livestock_ha: {type: number, unit: ha, label: Grazing unknown, meaning: "Grassland whose grazing is unknown. It is not in `area_ha`"}
  area_no_drainage_ha: {type: number, unit: ha, label: Drainage unknown, meaning: "Forest whose drainage is unknown. It is not in `area_ha`"}
  area_own_factors_ha: {type: number, unit: ha, label: Under own factors, meaning: "The part of `area_ha` that has an own factor for any gas"}
  area_water_table_ha: {type: number, unit: ha, optional: true, label: On a water-table curve, meaning: "Only in a run with a [`water_table`](water-table.md): the part of `area_ha` that took a curve"}
  water_table_co2eq_kt: {type: number, unit: kt CO2eq/yr, optional: true, label: "On a curve, all gases", meaning: "The part of `co2eq_kt` that comes from `area_water_table_ha`"}
  tier1_co2eq_kt: {type: number, unit: kt CO2eq/yr, optional: true, label: "On a curve, all gases by Tier 1", meaning: "What `area_water_table_ha` would emit with Tier 1's factors in place of the curves. It is in no total"}
  gwp: {type: text, label: GWP set, meaning: "The set of 100-year global warming potentials: `SAR`, `AR4`, `AR5` or `AR6`"}
  partial: {type: boolean, label: Partly covered, meaning: "The bounds, or [the edge of a map](overlay.md#area), cut the zone"}
  interpolated: {type: boolean, meaning: "The year lies between two maps, or two years of an activity table, and its hectares are [interpolated](series.md#years-between-maps)"}

countries:
  iso3: {as: emissions, meaning: The country's code}
  country: {type: text, meaning: FAOSTAT's name for the country}
  land_use: {as: emissions, meaning: "A land use, or `total`, which includes rewetted land"}
  partial: {as: emissions, meaning: "One of the country's zones is cut, or `area` names only a part of it. agflux cannot tell if the zones file lacks a province"}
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
  group_code: {type: integer, label: FAOSTAT code, meaning: FAOSTAT's code for the group; World is 5000}
  group: {type: text, meaning: FAOSTAT's name for the group}
  land_use: {as: countries}
  partial: {as: emissions, meaning: "The run covers part of the globe, as any run with an `area` does. For a group other than World, it is also true if over a tenth of the organic soil is in no known country"}
  <<: *sums

by_climate:
  climate_zone: {type: text, meaning: "An IPCC climate zone, such as `tropical_wet` or `boreal_dry`; null where the map has none"}
  land_cover_year: {as: emissions}
  <<: &dated
    year: {as: emissions, optional: true, meaning: "Only where [strata or own factors differ by year](series.md#tables-by-map-and-by-year). The rows are then by year, and not by map"}
    interpolated: {as: emissions, optional: true, meaning: "Only beside `year`"}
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
  land_use: {as: emissions, meaning: A land use; `other` for mapped land that has none; null for soil with no land cover}
  drained_ha: {type: number, unit: ha, label: Drained, meaning: "Organic soil that is drained. With `rewetted_ha`, it makes up `area_ha` in `emissions`"}
  rewetted_ha: {type: number, unit: ha, label: Rewetted, meaning: Organic soil that is rewetted}
  undrained_ha: {type: number, unit: ha, label: Undrained, meaning: "Organic soil that the method counts as undrained. Under FAO's presets that is all but cropland and grazed grassland"}
  unknown_ha: {type: number, unit: ha, label: Unknown, meaning: "Organic soil that is not estimated: its land cover, grazing or drainage is unknown, or it has no factor"}

activity:
  land_cover_year: {as: emissions}
  strata_year: {type: integer, optional: true, meaning: "Only where [the strata differ by year](series.md#strata-by-year): the year from which these hold. A map then has its rows once for each `strata_year` that it is used with"}
  zone: {as: emissions}
  iso3: {as: emissions}
  climate_zone: {as: by_climate}
  land_cover_class: {type: integer, meaning: The map's class; null where it has no data}
  land_use: {as: emissions, optional: true, meaning: "Only in a run from [an activity table](activity.md), where it takes the place of the class"}
  grazed: {type: boolean, meaning: Livestock pass the method's threshold; null where that is unknown}
  STRATA: {type: text, meaning: The stratum's value; null where its map has none}
  water_table_cm: {type: integer, unit: cm, optional: true, label: Water table, meaning: "Only in a run with a `water_table`: its mean depth, positive below the ground; null where it is unknown"}
  peat_depth_cm: {type: integer, unit: cm, optional: true, label: Peat depth, meaning: "Only in a run with a `peat_depth`; null where it is unknown"}
  area_ha: {as: emissions, meaning: "Organic soil, drained or not. Each map's rows add up to all of it"}

organic_soils:
  zone: {as: emissions}
  iso3: {as: emissions}
  climate_zone: {as: by_climate}
  area_ha: {as: emissions, meaning: "Organic soil, drained or not. From an activity table, that of the run's last year"}

factors:
  year: {as: emissions, optional: true, meaning: Only where own factors differ by year}
  iso3: {as: emissions}
  climate_zone: {as: by_climate}
  land_use: {as: emissions}
  zone: {as: emissions, optional: true, meaning: Only where the factors differ by zone}
  land_cover_class: {as: activity, optional: true, meaning: Only where the factors differ by class}
  STRATA: {type: text, optional: true, meaning: Only where the factors differ by that stratum}
  water_table_cm: {as: activity, meaning: "Only in a run with a `water_table`. Where it is null, the factors are Tier 1's"}
  peat_depth_cm: {as: activity, meaning: "Only where the water table lies below the peat, so that CO2 goes by the peat's depth"}
  c_t_per_ha: {type: number, unit: t C/ha/yr, label: On-site carbon rate, meaning: Carbon lost on site}
  doc_t_per_ha: {type: number, unit: t C/ha/yr, label: Dissolved carbon rate, meaning: Dissolved organic carbon lost}
  co2_t_per_ha: {type: number, unit: t CO2/ha/yr, meaning: CO2 from on-site and any dissolved carbon}
  n2o_t_per_ha: {type: number, unit: t N2O/ha/yr, meaning: Nitrous oxide}
  ch4_t_per_ha: {type: number, unit: t CH4/ha/yr, meaning: Methane from land and ditches}
  co2eq_t_per_ha: {type: number, unit: t CO2eq/ha/yr, meaning: "All gases, weighted by the run's GWP set"}

zones:
  zone: {as: emissions}
  iso3: {as: emissions}
  partial: {as: emissions}
  name: {type: text, meaning: FAOSTAT's name if the zone is a country; otherwise the zone}

transitions:
  from_year: {type: integer, meaning: The year of a land-cover map}
  to_year: {type: integer, meaning: The year of the next map}
  zone: {as: emissions}
  from_class: {type: integer, meaning: The class in the earlier map; null where it has no data}
  to_class: {type: integer, meaning: The class in the later map; null where it has no data}
  area_ha: {as: emissions, meaning: "Organic soil, drained or not"}

land_categories:
  year: {as: emissions}
  zone: {as: emissions}
  iso3: {as: emissions}
  category: {type: text, meaning: "`forest`, `cropland`, `grassland`, `wetlands`, `settlements` or `other`"}
  from_category: {type: text, meaning: "The category that converted land left. For land remaining, the same as `category`"}
  crt_code: {type: text, label: CRT code, meaning: "The row of the UNFCCC's common reporting tables, such as `4.B.2.a`. Among wetlands it sets peat extraction apart"}
  interpolated: {as: emissions}
  area_ha: {as: emissions, meaning: "Organic soil, drained or not. Each year's rows add up to all of it"}
  drained_ha: {as: drainage}
  rewetted_ha: {as: drainage}
  not_estimated_ha: {type: number, unit: ha, label: Not estimated, meaning: "Organic soil whose land cover, grazing or drainage is unknown, or that has no factor. What is not drained, rewetted or this is undrained"}
  area_no_climate_ha: {as: emissions, meaning: "The part of `drained_ha` and `rewetted_ha` that has no climate zone, and so no emissions"}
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
  drained: {type: boolean, meaning: Whether the soil is drained; null where that is unknown}
  area_ha: {as: emissions, range: true, meaning: Organic soil that burned}
  area_not_estimated_ha: {type: number, unit: ha, label: Not estimated, meaning: "The part of the burned area that has no emissions, because it is undrained tropical soil, or its drainage or climate zone is unknown"}
  co2_kt: {as: emissions, range: true, meaning: CO2 from the burning soil}
  ch4_kt: {as: emissions, range: true, meaning: Methane from the burning soil}
  co_kt: {type: number, unit: kt CO/yr, range: true, label: CO, meaning: "Carbon monoxide, which is not in CO2eq"}
  co2eq_kt: {as: emissions, range: true, meaning: "CO2 and CH4, weighted by the set in `gwp`"}
  gwp: {as: emissions}
  interpolated: {as: emissions, optional: true, meaning: "Only with `between_maps: interpolate`. The land cover that burned is interpolated; the burned area never is"}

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
  land_use: {as: emissions, meaning: "The drained land use that is given up, or with `water_table_cm` kept"}
  rewetted_ha: {as: drainage, meaning: All that the scenario would have rewetted by that year}
  avoided_co2_kt: {type: number, unit: kt CO2/yr, label: "Scenario: CO2 avoided", meaning: CO2 avoided in that year. Positive is a saving}
  avoided_ch4_kt: {type: number, unit: kt CH4/yr, label: "Scenario: CH4 avoided", meaning: CH4 avoided in that year. It is negative where rewetting raises CH4}
  avoided_n2o_kt: {type: number, unit: kt N2O/yr, label: "Scenario: N2O avoided", meaning: N2O avoided in that year}
  avoided_co2eq_kt: {type: number, unit: kt CO2eq/yr, range: true, label: "Scenario: all gases avoided", meaning: "All gases avoided in that year, weighted by the set in `gwp`"}
  avoided_co2eq_gwp20_kt: {type: number, unit: kt CO2eq/yr, label: "Scenario: all gases avoided, GWP20", meaning: "All gases avoided in that year, weighted by GWP20"}
  avoided_co2eq_to_date_kt: {type: number, unit: kt CO2eq, range: true, label: "Scenario: all gases avoided to date", meaning: "The sum of `avoided_co2eq_kt` over every calendar year through that one, whether or not `years` lists it"}
  gwp: {as: emissions}

scenario_totals:
  land_use: {as: emissions, meaning: "A drained land use that is given up, or `total`"}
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
  avoided_co2eq_t_per_ha: {type: number, unit: t CO2eq/ha/yr, label: "Scenario: saving", meaning: "What rewetting one such hectare would avoid, weighted by the run's GWP set"}
  avoided_co2eq_gwp20_t_per_ha: {type: number, unit: t CO2eq/ha/yr, label: "Scenario: saving, GWP20", meaning: "What rewetting one such hectare would avoid, weighted by GWP20"}
  cumulative_ha: {type: number, unit: ha, label: Running area, meaning: The area of this row and of all rows with a larger saving per hectare}
  cumulative_avoided_co2eq_kt: {type: number, unit: kt CO2eq/yr, label: "Scenario: running saving", meaning: "What rewetting `cumulative_ha` would avoid in one year. It is a sum over hectares, not over years: for that, see `avoided_co2eq_to_date_kt`"}

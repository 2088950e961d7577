# The columns of each table in a release of energy use. organic-soils.yaml explains the keys.

energy:
  year: {type: integer, meaning: The year reported}
  area_code: {type: integer, label: FAOSTAT code, meaning: FAOSTAT's code for the country or former state}
  area: {type: text, label: Country, meaning: FAOSTAT's name for the country or former state}
  iso3: {type: text, label: Country code, meaning: The country's ISO3 code. It is null for a former state}
  item: {type: text, meaning: "The carrier: `gasoline`, `diesel`, `natural_gas`, `fuel_oil`, `lpg`, `coal` or `electricity`"}
  energy_tj: {type: number, unit: TJ/yr, range: true, label: Energy, meaning: "The net energy used. It is null if the input has no value, has an unknown unit, or was cut off"}
  co2_kt: {type: number, unit: kt CO2/yr, range: true, label: CO2, meaning: Carbon dioxide. It is null for electricity that has no CO2 factor}
  ch4_kt: {type: number, unit: kt CH4/yr, range: true, label: CH4, meaning: Methane}
  n2o_kt: {type: number, unit: kt N2O/yr, range: true, label: N2O, meaning: Nitrous oxide}
  co2eq_kt: {type: number, unit: kt CO2eq/yr, range: true, label: All gases, meaning: "All gases, weighted by the set in `gwp`. It is null where CO2 is null"}
  implied_co2_t_per_tj: {type: number, unit: t CO2/TJ, label: Implied CO2, meaning: CO2 divided by the energy whose CO2 is known}
  implied_ch4_kg_per_tj: {type: number, unit: kg CH4/TJ, label: Implied CH4, meaning: CH4 divided by the energy whose CH4 is known}
  implied_n2o_kg_per_tj: {type: number, unit: kg N2O/TJ, label: Implied N2O, meaning: N2O divided by the energy whose N2O is known}
  gwp: {type: text, label: GWP set, meaning: "The set of 100-year global warming potentials: `SAR`, `AR4`, `AR5` or `AR6`"}
  incomplete: {type: boolean, meaning: "A part of the row [could not be estimated](energy.md#missing-data). The row is `cut`, or electricity has no CO2 factor, or an input has an unusable amount or an unknown carrier, or fisheries use more diesel than the total"}
  cut: {type: boolean, label: Export cut short, meaning: "The row may lack a carrier, or a member of its group, because [an export was cut](energy.md#cut-exports)"}

energy_parts:
  item: {as: energy, meaning: "A part (`fisheries_diesel`, `fisheries_fuel_oil`, `irrigation`) or a sum (`total`, `transport_fuel`, `fisheries`)"}
  area_code: {as: energy}
  area: {as: energy}
  iso3: {as: energy}
  <<: &sums
    year: {as: energy}
    energy_tj: {as: energy, range: true}
    co2_kt: {as: energy, range: true}
    ch4_kt: {as: energy, range: true}
    n2o_kt: {as: energy, range: true}
    co2eq_kt: {as: energy, range: true}
    implied_co2_t_per_tj: {as: energy}
    implied_ch4_kg_per_tj: {as: energy}
    implied_n2o_kg_per_tj: {as: energy}
    gwp: {as: energy}
    incomplete: {as: energy}
    cut: {as: energy}

groups:
  group_code: {type: integer, label: FAOSTAT code, meaning: FAOSTAT's code for the group. World is 5000}
  group: {type: text, meaning: FAOSTAT's name for the group}
  item: {as: energy, meaning: "Any item of `energy` or `energy_parts`"}
  <<: *sums

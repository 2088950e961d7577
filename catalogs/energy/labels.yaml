# What UNdata, Eurostat, the IEA, AQUASTAT, FAOSTAT, Ember and the World Bank call things. Ours,
# model-labelled. Eurostat's and the IEA's codes are second-hand, from programs that read their data.
# Labels are matched without regard to case, accents, spaces and punctuation.

carriers:
  gasoline: [Motor gasoline, Petrol, O4652, MOTORGAS]
  diesel: [Gas Oil/ Diesel Oil, Gas-diesel oil, Gas-diesel oils, Diesel oil, Gas oil, Gas oil and diesel oil, O4671,
    GASDIES]
  natural_gas: [Natural gas (including LNG), G3000, NATGAS]
  fuel_oil: [Residual fuel oil, Heavy fuel oil, HFO, O4680, RESFUEL]
  lpg: [Liquefied petroleum gas (LPG), Liquefied petroleum gas, Liquefied petroleum gases,
    Liquefied petroleum gases (LPG), O4630]
  coal: [Hard coal, Hard coal (if no detail), C0100]
  electricity: [Total electricity, E7000, ELECTR]

# The same carriers without their blended biofuel. In a file that has both, these are read.
without_biofuels:
  gasoline: [Motor gasoline (excluding biofuel portion), Motor gasoline excl. biofuels,
    Motor gasoline excluding biofuels, O4652XR5210B, NONBIOGASO]
  diesel: [Gas oil and diesel oil (excluding biofuel portion), Gas/diesel oil excl. biofuels,
    Gas/diesel oil excluding biofuels, O4671XR5220B, NONBIODIES]

# Energy that the method leaves out, and for which the farm burns nothing. Any other carrier that is
# left out marks its total incomplete.
outside_the_method: [Heat, Derived heat, District heat, District heating, H8000, Geothermal, GEOTHERM,
  RA200, Solar thermal, SOLARTH, RA410, Ambient heat (heat pumps), RA600]

# Sums of carriers, besides those with a word such as "total". They are left out, and mark the total
# incomplete unless one of their parts is given.
sums:
  oil: [Oil products, Petroleum products, Total oil products, Oil and petroleum products,
    Oil and petroleum products (excluding biofuel portion), O4000, O4000XBIO, O4600, TOTPRODS]
  solid_fuels: [Solid fossil fuels, Coal and coal products, C0000X0350-0370]
  fossil_energy: [Fossil fuels, FE]
parts_of_sums:
  oil: [gasoline, diesel, fuel_oil, lpg]
  solid_fuels: [coal]
  fossil_energy: [gasoline, diesel, fuel_oil, lpg, natural_gas, coal]

# The parts of agriculture in an energy balance. `consumption` adds them up, `fisheries` reads fishing.
sectors:
  agriculture_and_forestry: [Agriculture/forestry, Agriculture & forestry, AGRICULT, FC_OTH_AF_E,
    Final consumption - other sectors - agriculture and forestry - energy use]
  fishing: [Fisheries, FC_OTH_FISH_E, Final consumption - other sectors - fishing - energy use]

# UNdata lists these beside hard coal, which is their sum. They stand in for it where it is absent.
parts_of_hard_coal:
  Anthracite: [C0110, ANTCOAL]
  Coking coal: [C0121, COKCOAL]
  Other bituminous coal: [C0129, BITCOAL]

# The UNdata transactions that each catalog key reads.
transactions:
  consumption:
    - Consumption in agriculture, forestry and fishing
    - Consumption by agriculture, forestry and fishing
  fisheries: [Consumption in fishing, Consumption by fishing]

# Units of fuel and energy, each with its size in the unit that heads its block. A plural s is ignored.
# `liquid` is in m3 too, but is no measure of natural gas: its litres could be liquefied or not.
measures:
  kt:
    {kt: 1, Gg: 1, kilotonne: 1, million tonne: 1000, t: 1.0e-3, tonne: 1.0e-3, metric ton: 1.0e-3,
     metric tonne: 1.0e-3, kg: 1.0e-6, kilogram: 1.0e-6, g: 1.0e-9}
  tj:
    {TJ: 1, terajoule: 1, PJ: 1000, petajoule: 1000, GJ: 1.0e-3, gigajoule: 1.0e-3, MJ: 1.0e-6, kJ: 1.0e-9,
     Mtoe: 41868, ktoe: 41.868, toe: 0.041868, tonne of oil equivalent: 0.041868,
     tonnes of oil equivalent: 0.041868, # 1 toe = 41.868 GJ by definition
     kcal: 4.1868e-9, TWh: 3600, GWh: 3.6, gigawatt-hour: 3.6, MWh: 0.0036, kWh: 3.6e-6, kilowatt-hour: 3.6e-6}
  m3:
    {m3: 1, cubic metre: 1, cubic meter: 1, cu m: 1, Sm3: 1, Nm3: 1, scm: 1, bcm: 1.0e+9,
     cubic feet: 0.028316846592, ft3: 0.028316846592}
  liquid:
    {l: 1.0e-3, litre: 1.0e-3, liter: 1.0e-3, hl: 0.1, hectolitre: 0.1, kl: 1, kilolitre: 1, kiloliter: 1,
     megalitre: 1000, megaliter: 1000, barrel: 0.158987294928, bbl: 0.158987294928,
     US gallon: 0.003785411784, imperial gallon: 0.00454609}

# Symbols whose case matters: ml and mg are other units, and MT is often a metric ton.
cased_measures: {Ml: megalitre, ML: megalitre, Mg: tonne, Mt: million tonne}

# Words before or after a unit. "1000" and "10^6" are read too.
multiples: {thousand: 1.0e+3, ths: 1.0e+3, million: 1.0e+6, mln: 1.0e+6, mio: 1.0e+6, billion: 1.0e+9}

# What says that energy is at gross, or at net, calorific value.
bases:
  gross: [gross calorific value, higher heating value, gross CV, gross, GCV, HHV]
  net: [net calorific value, lower heating value, net CV, net, NCV, LHV]

# The quantities of a table of own factors. Ours, to catch a wrong unit: a value this many times above
# or below the default gets a warning, or is refused.
quantities:
  co2: {names: [], suspect_times: 2, refused_times: 100}
  ch4: {names: [], suspect_times: 100}
  n2o: {names: [], suspect_times: 100}
  calorific_value: {names: [NCV, net calorific value, heating value], suspect_times: 2, refused_times: 10}
  density: {names: [], suspect_times: 1.3, refused_times: 5}

# Each unit's size in the unit that heads its block. Those of `ha` are in ../area-units.yaml.
units:
  g_co2_per_kwh:
    g/kWh: 1
    g CO2/kWh: 1
    g CO2 per kWh: 1
    g CO2e/kWh: 1
    kg/MWh: 1
    kg CO2/MWh: 1
    t/GWh: 1
    t CO2/GWh: 1
    kg/kWh: 1000
    kg CO2/kWh: 1000
    t/MWh: 1000
    t CO2/MWh: 1000
    t/TJ: 3.6
    t CO2/TJ: 3.6
  tractors:
    "No": 1
    Number: 1
    tractors: 1
    1000 No: 1000

# Tables with one value for each country and year, by catalog key.
#   unit      the block of `units`
#   headers   names of the value's column that imply that unit
#   items     in a file of several variables, the first of these that occurs is read
#   elements  the FAOSTAT elements that are read
series:
  electricity_factors:
    unit: g_co2_per_kwh
    headers:
      - g_co2_per_kwh
      - co2_g_per_kwh
      - gCO2/kWh
      - Carbon intensity of electricity - gCO2/kWh
      - Carbon intensity of electricity (gCO2/kWh)
      - Carbon intensity of electricity per kWh
      - co2_intensity__gco2_kwh
      - carbon_intensity_elec
    items: [CO2 intensity, Electricity]
  irrigation:
    unit: ha
    headers: [area_ha]
    items:
      - Area equipped for power irrigation (surface water or groundwater)
      - Area equipped for power irrigation
  arable_land:
    unit: ha
    headers: [area_ha, arable_land]
    items: [Arable land, Arable land (hectares)]
    elements: [Area]
  tractors:
    unit: tractors
    headers: [tractors]
    items:
      - Agricultural tractors
      - Agricultural tractors, total
      - Agricultural machinery, tractors
      - Tractors
      - &density Agricultural machinery, tractors per 100 sq. km of arable land
    elements: [In use]

tractor_density: *density

# Ours, to catch a wrong unit. Lignite gives about 1,200 g CO2/kWh; in kg no country reaches 5.
plausible_g_co2_per_kwh: {some_above: 5, none_above: 5000}

# Ours, to catch a wrong unit: a warning names use that changes this many times between years.
suspect_jump: 100

# FAOSTAT's land and machinery data have no Kosovo, so it takes no share of a split.
never_a_share: [XKX]

# Sums of countries, besides FAOSTAT's groups. A regular expression.
aggregates: >-
  \((Ember|EI|EIA|BP|Shift)\)$|income|^(North America|European Union|EU|EU\d\d\w*|EA\d\d|Euro area|ASEAN|G7|G20|Middle East|Latin America)\b

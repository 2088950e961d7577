# Emissions per hectare by the mean depth of the water table, in cm below the ground.
# Every coefficient is second-hand, from other implementations of the papers.
#
#   linear      slope x depth + intercept
#   halving     value x 0.5 ^ ((depth + offset_cm) / halving_cm)
#   shallowest_cm  standing water counts as this depth at most (ours)
#   percent     half the width of each term's 95% interval. None was found for either paper, so
#               these are ours. For carbon, 50 is about the median of the Tier 1 factors of drained
#               land that the curves replace. For CH4, 90 is that of any factor with no interval.
#
# CO2 takes the lesser of the water table's depth and the peat's.
curves:
  - curve: evans-2021
    climate: polar, boreal, temperate
    land_use: all
    quantity: co2
    unit: t C/ha/yr
    linear: {slope: 0.1341, intercept: -1.73}
    shallowest_cm: -5
    percent: 50
    source: Evans et al. 2021, Nature 593 (second-hand)
    note: "Fitted in the UK and Ireland. Ours: its use elsewhere"
  - curve: evans-2021
    climate: polar, boreal, temperate
    land_use: all
    quantity: ch4
    unit: t CH4-C/ha/yr
    halving: {value: 0.334, offset_cm: 5, halving_cm: 6.31}
    shallowest_cm: -5
    percent: 90
    source: Evans et al. 2021, Nature 593 (second-hand)
    note: "Fitted in the UK and Ireland. Ours: its use elsewhere"
  - curve: hooijer-2010
    climate: tropical
    land_use: all
    quantity: co2
    unit: t CO2/ha/yr
    linear: {slope: 0.91, intercept: 0}
    shallowest_cm: 0
    percent: 50
    source: Hooijer et al. 2010, Biogeosciences 7 (second-hand)
    note: From one implementation of RSPO's PalmGHG

# Ours: a depth on organic soil beyond these is refused as a slip in its unit or its no-data value.
limits_cm:
  water_table: [-500, 1000]
  peat_depth: [0, 3000]

# Ours: what gets a warning.
deep_cm: 100 # a water table below this
least_months: 8 # a year of dipwell readings with fewer
suspect:
  flooded_share: 0.5 # of the land under water: the other sign
  flood_cm: 30 # a reading higher above the ground, in a zone with others below it: the other sign
  surface_share: 0.25 # of the land at exactly 0 cm: an undeclared no-data value
  least_curve_cm: 3 # between the ends of an own curve: metres read as centimetres
  least_mean_cm: {water_table: 2, peat_depth: 15} # metres read as centimetres
  most_mean_cm: {water_table: 200, peat_depth: 1500} # a smaller unit read as a larger

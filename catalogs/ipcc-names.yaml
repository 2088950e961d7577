# The IPCC's names for what our tables call otherwise. Case, spaces and punctuation do not matter.
# Source: the six land-use categories of the 2006 Guidelines, Vol. 4, chapter 3, and the classes of the
# 2013 Wetlands Supplement, chapter 2; both second-hand. The pairing is ours, model-labelled.
land_use:
  Forest land: forest
  Croplands: cropland
  Grasslands: grassland
  Settlements: settlement
  Other land: other
  Peatland managed for extraction: extraction
  Peatlands managed for peat extraction: extraction
# Read in an activity table alone, as `other`. The category Wetlands also holds peat extraction.
wetlands: [Wetlands, Wetland]
other_wetlands: [Other wetlands, Flooded land]
climate:
  Cold temperate: cool_temperate
  Cold temperate moist: cool_temperate_moist
  Cold temperate dry: cool_temperate_dry
drainage:
  Deep-drained: drained
  Shallow-drained: shallow
nutrients:
  Nutrient-poor: poor
  Nutrient-rich: rich

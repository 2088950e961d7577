# The IPCC's land-use categories, in the order of the UNFCCC's reporting tables, with their codes.
codes:
  forest: 4.A
  cropland: 4.B
  grassland: 4.C
  wetlands: 4.D
  settlements: 4.E
  other: 4.F
# For how many years land counts as converted, the year of the change included.
# Source: IPCC 2019 Refinement, volume 4, chapter 3; for peat extraction, IPCC 2006 Guidelines,
# volume 4, chapter 7. Both are second-hand.
converted_years:
  default: 20
  extraction: 5

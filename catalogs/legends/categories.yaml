# For `land_history`: the category of the part of a class that has no land use. A class that is not
# listed gives `other`. All are ours, model-labelled from the classes' names.
corine:
  forest: [23, 24, 25, 29, 311, 312, 313, 324]
  wetlands: [35, 36, 37, 38, 39, 40, 41, 42, 43, 411, 412, 421, 422, 423, 511, 512, 521, 522]
  settlements: [1, 2, 3, 4, 5, 6, 9, 10, 11, 111, 112, 121, 122, 123, 124, 133, 141, 142]
dynamic-world:
  forest: [1]
  wetlands: [0, 3]
  settlements: [6]
esa-cci:
  forest: [50, 60, 61, 62, 70, 71, 72, 80, 81, 82, 90, 100, 110, 160, 170]
  wetlands: [180, 210]
  settlements: [190]
glc2000:
  forest: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10]
  wetlands: [15, 20]
  settlements: [22]
io-lulc:
  forest: [2]
  wetlands: [1, 4]
  settlements: [7]
mapbiomas-indonesia:
  forest: [3, 5, 9, 76]
  wetlands: [31, 33]
  settlements: [24]
modis-igbp:
  forest: [1, 2, 3, 4, 5, 8]
  wetlands: [0, 11, 17]
  settlements: [13]
worldcover:
  forest: [10, 95]
  wetlands: [80, 90]
  settlements: [50]

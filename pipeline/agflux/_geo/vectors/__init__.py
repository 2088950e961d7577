"""Reading the features of a vector file, in longitude and latitude."""

from agflux._geo.vectors.detection import SUFFIXES, is_vector
from agflux._geo.vectors.features import Features, read_features
from agflux._geo.vectors.layer import NoPolygonsError

__all__ = ["SUFFIXES", "Features", "NoPolygonsError", "is_vector", "read_features"]

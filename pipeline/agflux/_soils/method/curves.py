"""Emission factors that vary with the depth of the water table."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from agflux._soils.method.factor_table import Factor


@dataclass(frozen=True, eq=False)
class Curve:
    """One quantity by depth: linear between its points, and level beyond its ends."""

    name: str
    quantity: str
    source: str
    lands: frozenset[tuple[str, str]]  # climate zone and land use
    # A row for each point, the shallowest first: depth in cm, value, low and high.
    points: NDArray[np.float64]
    is_own: bool
    _factors: dict[float, Factor] = field(default_factory=dict, repr=False)

    @property
    def ends_cm(self) -> tuple[float, float]:
        return float(self.points[0, 0]), float(self.points[-1, 0])

    @property
    def needs_peat(self) -> bool:
        """Whether the curve is read at the peat's depth where the water table lies below that."""
        return self.quantity == "co2"

    def at(self, depth_cm: float) -> Factor:
        if depth_cm not in self._factors:
            depths, *columns = self.points.T
            value, low, high = (float(np.interp(depth_cm, depths, column)) for column in columns)
            self._factors[depth_cm] = Factor(
                self.quantity, value, low, high, self.source, curve=self.name
            )
        return self._factors[depth_cm]

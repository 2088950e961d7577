"""The keys of a rewetting scenario."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from agflux._catalog.schema import Block, Lower, Name, Year

# Less is likely to be metres.
_LEAST_LOSS_CM, _MOST_LOSS_CM = 0.1, 100


def _percentage(value: Any) -> Any:
    is_percentage = isinstance(value, str) and value.strip().endswith("%")
    return f"{value.strip()[:-1].strip()}e-2" if is_percentage else value


def _a_share(share: float) -> float:
    if not 0 <= share <= 1:
        raise ValueError(
            f"{share:g} is no share from 0 to 1. Write 30% as 0.3, or give hectares as `rewet_ha`"
        )
    return share


def _by_year(value: Any) -> Any:
    if not isinstance(value, dict) or not value:
        raise ValueError("must say how much by which year, as in {2030: ..., 2040: ...}")
    return value


def _listed(value: Any) -> Any:
    if value in (None, []):
        raise ValueError("lists no value, so matches nothing. Add one, or remove the key")
    return value if isinstance(value, list | tuple) else [value]


Share = Annotated[float, BeforeValidator(_percentage), AfterValidator(_a_share)]
Hectares = Annotated[float, Field(ge=0, allow_inf_nan=False)]


def _a_depth(value: Any) -> Any:
    if not re.fullmatch(r"\+?\d{1,3}(\.0*)?", str(value).strip()):
        raise ValueError(
            f"{value!s:.40} is no depth in whole centimetres below the ground. Write 40 for 40 cm "
            "below it, or 0 for water at the surface"
        )
    return value


def _a_loss(loss_cm: float) -> float:
    if not _LEAST_LOSS_CM <= loss_cm <= _MOST_LOSS_CM:
        raise ValueError(
            f"{loss_cm:g} is not from {_LEAST_LOSS_CM} to {_MOST_LOSS_CM} cm a year. Give the "
            "centimetres of peat that drained land loses in a year, such as 1.5, or remove the key"
        )
    return loss_cm


class Scenario(Block):
    rewet: Annotated[dict[Year, Share], BeforeValidator(_by_year)] | None = None
    rewet_ha: Annotated[dict[Year, Hectares], BeforeValidator(_by_year)] | None = None
    where: dict[Name, Annotated[list[str], BeforeValidator(_listed)]] = Field(default_factory=dict)
    first: Annotated[Literal["even", "largest-saving"], Lower] = "even"
    start: Year | None = None
    water_table_cm: Annotated[int, BeforeValidator(_a_depth)] | None = None
    peat_loss_cm_per_year: Annotated[float, AfterValidator(_a_loss)] | None = None

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if bool(self.rewet) == bool(self.rewet_ha):
            raise ValueError(
                "give exactly one of `rewet: {2040: 0.3}`, a share, and `rewet_ha: {2040: 5000}`"
            )
        if self.start is not None and self.start > min(self.targets):
            raise ValueError(
                f"start, {self.start}, is after the first target's year, {min(self.targets)}. "
                "Give the first year in which any land is rewetted"
            )
        return self

    @property
    def targets(self) -> dict[int, float]:
        """Shares or hectares, in the order of their years."""
        return dict(sorted((self.rewet or self.rewet_ha or {}).items()))

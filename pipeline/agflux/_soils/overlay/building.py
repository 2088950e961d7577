"""Building the layers that the store lacks, with one task for each part."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Generic, TypeVar

from agflux._cluster.cluster import Cluster
from agflux._io.files.together import together
from agflux._store.layers import Part, StoreLayer

# A unit of work: a belt, a piece or a group of patches.
U = TypeVar("U")

Parts = dict[str, Part]


@dataclass(frozen=True)
class Recipe(Generic[U]):
    """How to build one layer."""

    layer: StoreLayer
    # For a unit, gives the function that makes its part when called with the layer and the unit.
    task: Callable[[U], Callable[[StoreLayer, U], Part]]
    # The objects that describe the finished layer, and facts about it.
    head: Callable[[], Mapping[str, bytes]] = dict
    facts: dict[str, Any] = field(default_factory=dict)


def build(
    label: str,
    recipes: Mapping[str, Recipe[U]],
    units: Mapping[str, U],
    cluster: Cluster,
    *,
    seconds: float,
) -> dict[str, Parts]:
    """Each layer's parts. `units` is keyed by part name; `seconds` estimates one layer's cost."""
    stored = together(StoreLayer.parts, [recipe.layer for recipe in recipes.values()])
    layers = dict(zip(recipes, stored, strict=True))
    lacking = {name: recipe for name, recipe in recipes.items() if layers[name] is None}
    tasks = [
        partial(_unless_made, recipe.layer, name, unit, recipe.task(unit))
        for name, unit in units.items()
        for recipe in lacking.values()
    ]
    done = cluster.run(label, tasks, seconds=seconds * len(lacking))
    made = [part for _, part in sorted(done)]
    heads = {name: recipe.head() for name, recipe in lacking.items()}

    def finish(name: str) -> Parts:
        layer = lacking[name].layer
        return layer.finish(
            [part for part in made if part.layer == layer.url], heads[name], lacking[name].facts
        )

    layers.update(zip(lacking, together(finish, list(lacking)), strict=True))
    return {name: parts for name, parts in layers.items() if parts is not None}


def facts_of(parts: Parts, name: str) -> Sequence[Any]:
    """A fact from each part that has it."""
    return [
        part.facts[name] for part in parts.values() if part.name != "head" and name in part.facts
    ]


def _unless_made(
    layer: StoreLayer, name: str, unit: U, task: Callable[[StoreLayer, U], Part]
) -> Part:
    return layer.part(name) or task(layer, unit)

"""Making whichever layers the store lacks, one part a task."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from agflux._cluster.cluster import Cluster
from agflux._io.files.together import together
from agflux._store.layers import Part, StoreLayer

Parts = dict[str, Part]


@dataclass(frozen=True)
class Recipe:
    layer: StoreLayer
    # Gives the task that makes a unit's part, short of its layer and unit.
    task: Callable[[Any], Callable[..., Part]]
    # The objects that describe the finished layer, and facts about it.
    head: Callable[[], Mapping[str, bytes]] = dict
    facts: dict[str, Any] = field(default_factory=dict)


def build(
    label: str,
    recipes: Mapping[str, Recipe],
    units: Mapping[str, Any],
    cluster: Cluster,
    *,
    seconds: float,
) -> dict[str, Parts]:
    """`units` are by the names of their parts. `seconds` is a rough cost of one layer."""
    layers = dict(
        zip(
            recipes,
            together(lambda recipe: recipe.layer.parts(), list(recipes.values())),
            strict=True,
        )
    )
    lacking = {name: recipe for name, recipe in recipes.items() if layers[name] is None}
    tasks = [
        partial(_unless_made, recipe.layer, name, unit, recipe.task(unit))
        for name, unit in units.items()
        for recipe in lacking.values()
    ]
    done = cluster.run(label, tasks, seconds=seconds * len(lacking))
    made = [part for _, part in sorted(done, key=lambda result: result[0])]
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


def _unless_made(layer: StoreLayer, name: str, unit: Any, task: Callable[..., Part]) -> Part:
    return layer.part(name) or task(layer, unit)

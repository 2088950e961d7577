"""What the report says has changed since the previous release."""

from dataclasses import dataclass

from agflux._outputs.own_factors import changed_rows
from agflux._outputs.report import wording
from agflux._release.record import Manifest

_OF_OWN_FACTORS = {"own_factors", "own_factor_table"}
# A manifest has these only because the run has a scenario.
_OF_SCENARIOS = {"gwp20_values", "rewetting_factors"}


@dataclass(frozen=True)
class Changed:
    # The names of the inputs that were added, revised and removed.
    inputs: dict[str, list[str]]
    factor_rows: list[str]
    # The same for scenarios, leaving out an empty list.
    scenarios: dict[str, list[str]]
    # Keys of the manifest's `method`.
    method: list[str]


def changed_since(manifest: Manifest, previous: Manifest | None) -> Changed:
    """The manifest's `changes`, with own factors as an input, and scenarios listed apart."""
    changes = manifest.changes
    inputs = {how: wording.input_names(keys) for how, keys in changes.inputs}
    if previous is None or previous.domain != manifest.domain:
        return Changed(inputs, [], {}, changes.method)
    new, old, told = manifest.method, previous.method, set()
    if new.own_factors != old.own_factors:
        how = "removed" if not new.own_factors else "revised" if old.own_factors else "added"
        inputs[how].append("Own factors")
        told |= _OF_OWN_FACTORS
        if new.builtin_factor_rows == old.builtin_factor_rows:
            told |= {"factors", "factor_table"}

    now, before = (getattr(side.details, "scenarios", {}) for side in (manifest, previous))
    scenarios = {
        "added": [name for name in now if name not in before],
        "removed": [name for name in before if name not in now],
    }
    if now.keys() != before.keys():
        told |= _OF_SCENARIOS
    if not all(getattr(side, "fire_factors", None) for side in (new, old)):
        told.add("fire_factors")
    return Changed(
        inputs,
        list(map(wording.pathless, changed_rows(new, old, ("now", "before")))),
        {how: names for how, names in scenarios.items() if names},
        [key for key in changes.method if key not in told],
    )

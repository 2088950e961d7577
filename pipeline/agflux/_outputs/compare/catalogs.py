"""What differs between the catalogs and the input files of two releases."""

from agflux._catalog.years import spans
from agflux._errors import some
from agflux._release.record import Manifest

# These say nothing of how the numbers were made.
_PASSED_OVER = {"name"}
_MOST_KEYS_OF_A_BLOCK = 6
_LONGEST_VALUE, _CONTEXT = 200, 30


def catalog_differences(this: Manifest, other: Manifest) -> list[str]:
    """A sentence for each key that differs, and one on files that changed under their name."""
    recorded = bool(this.catalog and other.catalog)
    ours, theirs = (side.catalog if recorded else _as_far_as_known(side) for side in (this, other))
    by_block: dict[str, list[str]] = {}
    for key in dict.fromkeys([*ours, *theirs]):
        if ours.get(key) != theirs.get(key) and key not in _PASSED_OVER:
            by_block.setdefault(key.partition(".")[0], []).append(key)

    notes = []
    for block, keys in by_block.items():
        for key in keys[:_MOST_KEYS_OF_A_BLOCK]:
            here, there = _told_apart(ours.get(key), theirs.get(key))
            notes.append(f"{key}: {here} here, {there} there.")
        if rest := keys[_MOST_KEYS_OF_A_BLOCK:]:
            notes.append(f"{block}: {len(rest):,} more keys differ, from {rest[0]} on.")
    notes += _files(this, other)
    if not recorded:
        notes.append(
            "A release of an earlier agflux does not record its catalog, so other keys, such as a "
            "soil map's shares, may differ too."
        )
    return notes


def _as_far_as_known(manifest: Manifest) -> dict[str, str]:
    """The keys that every release's manifest tells."""
    method = manifest.method
    known = {
        "method": getattr(method, "preset", ""),
        "factors": method.factors,
        "gwp": method.gwp,
        "years": spans(manifest.years),
        "area": ", ".join(manifest.details.area or ()),
    }
    paths = {key: file.path for key, file in manifest.inputs.items()}
    return {key: value for key, value in known.items() if value} | paths


def _files(this: Manifest, other: Manifest) -> list[str]:
    """What a catalog does not show: files that a pattern finds, and files that were replaced."""
    ours, theirs = this.inputs, other.inputs
    blocks = {key.partition(".")[0] for key in ours} & {key.partition(".")[0] for key in theirs}
    notes = []
    for side, has, lacks in (("this", ours, theirs), ("the other", theirs, ours)):
        if keys := [key for key in has if key not in lacks and key.partition(".")[0] in blocks]:
            notes.append(f"Only {side} release reads {some(keys, 4)}.")
    revised = [
        key
        for key, file in ours.items()
        if key in theirs and file.path == theirs[key].path and file != theirs[key]
    ]
    if revised:
        notes.append(f"The file of {some(revised)} was revised, or at least saved again.")
    return notes


def _told_apart(here: str | None, there: str | None) -> tuple[str, str]:
    """Both values, without the folders that two paths share."""
    folder = (here or "").rpartition("/")[0]
    while folder and not (there or "").startswith(f"{folder}/"):
        folder = folder.rpartition("/")[0]
    shared = len(folder) + bool(folder)
    ours, theirs = ("not set" if value is None else value[shared:] for value in (here, there))
    # Long values, such as lists of areas, are shown from a little before where they differ.
    alike = next((n for n, letter in enumerate(ours) if theirs[n : n + 1] != letter), len(ours))
    if alike >= _LONGEST_VALUE - _CONTEXT:
        ours, theirs = (f"...{value[alike - _CONTEXT :]}" for value in (ours, theirs))
    return ours[:_LONGEST_VALUE], theirs[:_LONGEST_VALUE]

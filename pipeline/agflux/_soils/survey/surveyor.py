"""Opening inputs concurrently, without stopping at the first problem."""

import hashlib
import re
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeVar

from pydantic import TypeAdapter

from agflux._errors import InputError
from agflux._io.files import urls
from agflux._io.files.inputs import fingerprint
from agflux._io.files.together import together
from agflux._soils.survey.scope import Scope
from agflux._store.layers import StoreLayer
from agflux._warnings import RunWarning

K = TypeVar("K")
T = TypeVar("T")

_ORDER = (
    "soil",
    "land_cover",
    "climate",
    "livestock",
    "strata",
    "water_table",
    "peat_depth",
    "fire",
    "zones",
)


class Surveyor:
    """Collects problems, warnings and fingerprints, and caches results in the store."""

    def __init__(self, store: str | None, tile: int) -> None:
        self.store, self.tile = store, tile
        self.problems: list[str] = []
        # Chooses the tiles of public products. It is narrowed as the area and the soil are opened.
        self.scope = Scope()
        # The blocks whose `maps` is one path or pattern, and so has no entry for each year.
        self.one_path: set[str] = set()
        # By catalog key, so that their order does not depend on which thread came first.
        self._warnings: dict[str, list[RunWarning]] = defaultdict(list)
        self._inputs: dict[str, dict[str, str]] = {}

    @property
    def warnings(self) -> list[RunWarning]:
        keys = sorted(self._warnings, key=_sort_key)
        return list(dict.fromkeys(warning for key in keys for warning in self._warnings[key]))

    @property
    def inputs(self) -> dict[str, dict[str, str]]:
        return {key: self._inputs[key] for key in sorted(self._inputs, key=_sort_key)}

    def warn(self, key: str, *found: RunWarning) -> None:
        self._warnings[key].extend(replace(w, text=self._with_true_keys(w.text)) for w in found)

    def _with_true_keys(self, message: str) -> str:
        """A setting such as land_cover.maps.2020.crs, under the key that the catalog can take."""
        for key in tuple(self.one_path):
            message = re.sub(
                rf"(?<={re.escape(key)})\.maps\.\d{{4}}(?=\.(?!path)[a-z])", "", message
            )
        return message

    def attempt(self, step: Callable[[], T]) -> T | None:
        """The step's result, or None if it met a problem."""
        return self.attempt_each(lambda _: step(), [0]).get(0)

    def attempt_each(self, step: Callable[[K], T], items: Iterable[K]) -> dict[K, T]:
        """The step's result for each item, without the items for which it met a problem."""
        items = list(items)
        # The readers silence libraries one by one, which is not safe in threads.
        with warnings.catch_warnings(action="ignore"):
            outcomes = together(partial(_outcome, step), items)
        results: dict[K, T] = {}
        for item, outcome in zip(items, outcomes, strict=True):
            if isinstance(outcome, InputError):
                self.problems.append(self._with_true_keys(str(outcome)))
            else:
                results[item] = outcome
        return results

    def fingerprints(
        self,
        key: str,
        files: Sequence[str],
        name: str | None = None,
        fingerprint: Callable[[str], str] = fingerprint,
    ) -> list[str]:
        """Fingerprint the files of one input, and record it for the manifest as `name`."""
        try:
            prints = together(fingerprint, files)
        except InputError as error:
            raise InputError(f"{error} ({key})") from None
        of_all = (
            prints[0]
            if len(prints) == 1
            else hashlib.sha256(repr(prints).encode()).hexdigest()[:32]
        )
        self._inputs[key] = {"path": name or urls.display(files[0]), "fingerprint": of_all}
        return prints

    def remembered(self, kind: Any, find: Callable[[], T], *made_from: object) -> T:
        """The result of `find`, of type `kind`, cached in the store under a key of `made_from`."""
        if self.store is None:
            return find()
        layer = StoreLayer.keyed(self.store, "surveys", *made_from)
        adapter = TypeAdapter(kind)
        # Fresh findings take the same way through JSON, so that both give the same layer keys.
        parts = layer.parts() or layer.finish(
            [], {}, {"found": adapter.dump_python(find(), mode="json")}
        )
        return adapter.validate_python(parts["head"].facts["found"])

    def remembered_warnings(
        self, texts: Sequence[str], find: Callable[[], Sequence[RunWarning]], *made_from: object
    ) -> list[RunWarning]:
        """The warnings of a stored result, which itself holds only their `texts`.

        Earlier versions read and write those texts, so kinds and severities are stored apart.
        Where they are absent, `find` reads the input again.
        """
        if not texts:
            return []
        return self.remembered(list[RunWarning], lambda: list(find()), "warnings", *made_from)


def _outcome(step: Callable[[K], T], item: K) -> T | InputError:
    try:
        return step(item)
    except InputError as error:
        return error


def _sort_key(key: str) -> tuple[int, str]:
    return _ORDER.index(key.partition(".")[0]), key

"""Finding files from a pattern with `{year}` and `*`, in folders and inside archives."""

import os
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from agflux._errors import InputError, some
from agflux._io.files import archives, companions, inputs, kinds, storage, urls
from agflux._io.files.failures import DeniedError
from agflux._io.files.together import together
from agflux._warnings import RunWarning

_YEAR = r"(?:19|20|21)\d\d"
# As in 202008, 2020214 and 20200801.
_MONTH_OR_DAY = r"(?:\d{2,4})"
_WILDCARD = r"(\{year\}|\*)"
_MAP_KINDS = ("tiff", "hdf5", "netcdf3", "cdf5", "hdf4", "geopackage", "7z", "rar", "gzip")


@dataclass(frozen=True)
class _File:
    url: str
    # What is matched against the pattern, from its first wildcard's folder on.
    path: str
    size: int = 0
    is_folder: bool = False
    in_archive: bool = False

    @property
    def name(self) -> str:
        return self.path.rpartition("/")[2]


@dataclass
class _Search:
    matches: list[_File] = field(default_factory=list)
    # What lies beside the matches, or where they would be.
    others: list[_File] = field(default_factory=list)


def matching(pattern: str, suffixes: Sequence[str]) -> list[str]:
    """The files that a path with `*` stands for. Any other path stands for itself."""
    if "*" not in urls.display(pattern) or (not urls.scheme(pattern) and os.path.exists(pattern)):
        return [pattern]
    if urls.is_web(pattern) and "*" not in (archives.split_member(pattern)[1] or ""):
        return [pattern]
    matches = _maps(_search(pattern)[0].matches, pattern, suffixes)
    if not matches:
        raise InputError(f"{urls.display(pattern)}: no file matches. Check the pattern.")
    return [file.url for file in matches]


def maps_by_year(
    pattern: str,
    suffixes: Sequence[str],
    *,
    used: Collection[str] = (),
    by_month: bool = False,
    may_be_empty: bool = False,
) -> tuple[dict[int, list[str]], list[RunWarning]]:
    """Each year's file or tiles, and warnings that name the map-like files passed over.

    `used` are the catalog's other inputs, paths or patterns, which may lie in the same folder.
    With `by_month`, `{year}*` also matches a year that runs on into its month or day.
    With `may_be_empty`, the folder need hold no map yet.
    """
    search, rest = _search(pattern)
    paths = [urls.display(url) for url in used]
    taken = re.compile("|".join(_regex(path) for path in paths) or "(?!)")
    outers = {archives.split_member(path)[0] for path in paths}
    others = [
        file for file in search.others if not taken.fullmatch(file.url) and file.url not in outers
    ]
    matches = _maps(search.matches, pattern, suffixes)
    passed_over: list[_File] = []
    loose = {file.name: file.size for file in matches}
    last = _regex(rest.rpartition("/")[2])
    for files in together(lambda file: _maps_in(file, suffixes), others):
        for file in files:
            # An archive that was unpacked where it lies holds nothing new.
            if file.in_archive and loose.get(file.name) == file.size:
                continue
            fits = file.in_archive and file.name not in loose and re.fullmatch(last, file.name)
            (matches if fits else passed_over).append(file)

    maps: dict[int, list[str]] = {}
    for file in matches:
        if year := _year(file, rest) or (by_month and _year(file, rest, _MONTH_OR_DAY)):
            maps.setdefault(year, []).append(file.url)
        else:
            passed_over.append(file)
    names = some(sorted(_shown(file, pattern) for file in passed_over), 20)
    if not maps and (names or not may_be_empty):
        digits = (
            "put * after the year where a month or day follows, as in A{year}*.tif"
            if by_month
            else "write out any digits next to the year, as in A{year}001"
        )
        raise InputError(
            f"{urls.display(pattern)}: no file matches{f' among {names}' if names else ''}. "
            f"Check the pattern, and {digits}."
        )
    warning = RunWarning(
        "maps-not-matched",
        f"does not match {names}, which may be maps and were not read. If they belong to the "
        "series, rename them or widen the pattern.",
        file=urls.display(pattern),
    )
    return {year: sorted(maps[year]) for year in sorted(maps)}, [warning] if names else []


def _year(file: _File, rest: str, followed_by: str = "") -> int | None:
    years = [
        year
        for year in sorted(set(re.findall(f"(?=({_YEAR}))", file.path)))
        if re.fullmatch(_regex(rest, year, followed_by), file.path)
    ]
    if len(years) > 1:
        raise InputError(
            f"{urls.display(file.url)}: could be the map of {some(years)}. "
            "Put more of the name round {year} in the pattern."
        )
    return int(years[0]) if years else None


def _search(pattern: str) -> tuple[_Search, str]:
    """The search's result, and the part of the pattern below its last fixed folder."""
    search = _Search()
    outer, member = archives.split_member(pattern)
    if member and not re.search(_WILDCARD, urls.display(outer)):
        _walk_archive(_File(outer, ""), member.split("/"), search)
        return search, member
    if urls.is_web(pattern):
        raise InputError(
            f"{urls.display(pattern)}: a web address cannot be searched. List the files one by one."
        )
    fixed = re.split(_WILDCARD, pattern)[0].rpartition("/")[0]
    rest = pattern[len(fixed) + 1 :].replace("!/", "/")
    # The top of a disk needs its slash: "C:" alone is the working folder on that drive.
    is_top = not os.path.splitdrive(fixed)[1]
    _walk(_File(fixed + "/" * is_top, ""), rest.split("/"), search)
    search.matches.sort(key=lambda file: file.url)
    return search, rest


def _walk(folder: _File, segments: list[str], search: _Search) -> None:
    first, *deeper = segments
    entries, fitting = storage.list_folder(folder.url), []
    for name, entry in sorted(entries.items()):
        url = urls.join(folder.url, name)
        is_folder = os.path.isdir(url) if entry.get("islink") else entry["type"] == "directory"
        file = _File(url, f"{folder.path}/{name}".lstrip("/"), entry["size"], is_folder)
        # Some tools mark a bucket's folder with an empty object.
        if name.startswith(".") or (urls.scheme(url) and not is_folder and _is_marker(file)):
            continue
        # A star in the name of the catalog's own folder is no wildcard.
        if name == first if first in entries else re.fullmatch(_regex(first), name):
            fitting.append(file)
        elif not deeper:
            search.others.append(file)

    def follow(file: _File) -> None:
        if not deeper:
            if not file.is_folder or storage.list_folder(file.url):
                search.matches.append(file)
        elif file.is_folder:
            _walk(file, deeper, search)
        elif _is_archive(file):
            _walk_archive(file, deeper, search)

    together(follow, fitting, most=64 if urls.scheme(folder.url) else 1)


def _walk_archive(archive: _File, segments: list[str], search: _Search) -> None:
    pattern = _regex("/".join(segments).replace("!/", "/"))
    sizes = inputs.members(archive.url)
    for member in sorted(archives.datasets(sizes)):
        url, path = archives.join_member(archive.url, member), f"{archive.path}/{member}"
        file = _File(url, path.lstrip("/"), sizes.get(member, 0), in_archive=True)
        (search.matches if re.fullmatch(pattern, member) else search.others).append(file)


def _maps(matches: list[_File], pattern: str, suffixes: Sequence[str]) -> list[_File]:
    """The matches, less the sidecars and documents that a trailing `*` also matched."""
    if not urls.display(pattern).endswith("*"):
        return matches
    maps = {file for file in matches if _is_named_as_map(file.name, suffixes)}
    stems = {os.path.splitext(file.url)[0] for file in maps}
    return [
        file
        for file in matches
        if file in maps
        or not (companions.is_no_dataset(file.name) or os.path.splitext(file.url)[0] in stems)
    ]


def _maps_in(file: _File, suffixes: Sequence[str]) -> list[_File]:
    """The map-like files in an archive, or the file itself if it is like one."""
    if _is_named_as_map(file.name, suffixes) and not archives.is_named_so(file.name):
        return [file]
    if file.is_folder or file.in_archive or companions.is_no_dataset(file.name):
        return []
    try:
        if not _is_archive(file):
            return [file] if file.size and kinds.kind(file.url) in _MAP_KINDS else []
        sizes = inputs.members(file.url)
    except (InputError, DeniedError, FileNotFoundError):
        return [file]
    folder = file.path.removesuffix(file.name)
    return [
        _File(
            archives.join_member(file.url, member),
            folder + member.rpartition("/")[2],
            sizes.get(member, 0),
            in_archive=True,
        )
        for member in archives.datasets(sizes)
        if _is_named_as_map(member, suffixes)
    ]


def _is_named_as_map(name: str, suffixes: Sequence[str]) -> bool:
    # A .json beside a map is more often its metadata.
    endings = [*(suffix for suffix in suffixes if suffix != ".json"), ".hdf", *archives.ENDINGS]
    return companions.has_suffix(name, endings)


def _is_archive(file: _File) -> bool:
    if archives.is_named_so(file.name) or not file.size or companions.is_no_dataset(file.name):
        return archives.is_named_so(file.name)
    return kinds.kind(file.url) in ("zip", "tar")


def _is_marker(file: _File) -> bool:
    return file.name.endswith("_$folder$") or not (file.size or re.search(r"\.[A-Za-z]", file.name))


def _shown(file: _File, pattern: str) -> str:
    folder = re.split(_WILDCARD, urls.display(pattern))[0].rpartition("/")[0]
    return urls.display(file.url).removeprefix(f"{folder}/")


def _regex(pattern: str, year: str = _YEAR, followed_by: str = f"{_MONTH_OR_DAY}?") -> str:
    """The pattern as a regex. No digit may adjoin `{year}` unless the pattern spells it out.

    In `{year}*`, the digits of `followed_by` come between the two.
    """
    pieces = re.split(_WILDCARD, re.sub(r"\*+", "*", pattern))
    regex = ""
    for index, piece in enumerate(pieces):
        before, after = pieces[index - 1] if index else "", "".join(pieces[index + 1 :])
        if piece == "{year}":
            regex += r"(?<!\d)" * (not before[-1:].isdigit()) + year
            regex += followed_by if after.startswith("*") else ""
            regex += r"(?!\d)" * (not after[:1].isdigit())
        else:
            regex += "[^/]*" if piece == "*" else re.escape(piece)
    return regex

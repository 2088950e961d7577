"""A product whose maps number the same classes in two ways, as CORINE's do."""

from collections.abc import Collection, Iterable

from agflux._soils.method.legends import Legend


def one_coding(legend: Legend, maps: Iterable[Collection[int]]) -> dict[int, int]:
    """For each code that stands for the same class as a higher one, that higher code.

    `maps` has the codes in each map. Two codes are one class if the legend gives them the same
    label and shares, and no map has both: a map that has both tells them apart.
    """
    codes_by_map = [set(codes) for codes in maps]
    classes = legend.shares[legend.shares.index.isin(set().union(*codes_by_map))]
    classes = classes[classes["label"].fillna("") != ""]
    recoded: dict[int, int] = {}
    for _, alike in classes.groupby(list(classes.columns), dropna=False):
        codes = set(alike.index.tolist())
        if all(len(codes & in_map) < 2 for in_map in codes_by_map):
            recoded |= dict.fromkeys(codes - {max(codes)}, max(codes))
    return recoded

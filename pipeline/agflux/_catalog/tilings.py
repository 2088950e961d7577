"""The grids into which public products are cut: each tile's name and bounds."""

from functools import cache

# West, south, east and north, in degrees.
Bounds = tuple[float, float, float, float]

_UTM_BANDS = "CDEFGHJKLMNPQRSTUVWX"
# The zones of south-west Norway and Svalbard: their west and east, or None for no such zone.
_IRREGULAR = {
    "31V": (0, 3),
    "32V": (3, 12),
    "31X": (0, 9),
    "32X": None,
    "33X": (9, 21),
    "34X": None,
    "35X": (21, 33),
    "36X": None,
    "37X": (33, 42),
}


@cache
def degree_tiles(side: int) -> dict[str, Bounds]:
    """Squares named by their south-west corner, as in N00E102 and S45W090."""
    return {
        f"{'NS'[south < 0]}{abs(south):02}{'EW'[west < 0]}{abs(west):03}": (
            west,
            south,
            west + side,
            south + side,
        )
        for south in range(-90, 90, side)
        for west in range(-180, 180, side)
    }


@cache
def utm_tiles() -> dict[str, Bounds]:
    """UTM zones cut into latitude bands, as in 01C and 48N."""
    tiles: dict[str, Bounds] = {}
    for zone in range(1, 61):
        for number, band in enumerate(_UTM_BANDS):
            name, south = f"{zone:02}{band}", -80 + 8 * number
            if span := _IRREGULAR.get(name, (6 * zone - 186, 6 * zone - 180)):
                tiles[name] = span[0], south, span[1], south + (12 if band == "X" else 8)
    return tiles

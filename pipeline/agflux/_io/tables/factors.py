"""What a user's table of factors has in either domain: its columns of values, and its size."""

from agflux._errors import InputError
from agflux._io.tables.table import Table

# Enough for every country, climate zone and quantity on farmland.
MAX_FACTORS = 25_000
VALUE_COLUMNS = {"quantity": ("gas",), "value": ("factor",), "unit": ("units",)}
INTERVAL_COLUMNS = {"low": ("lower",), "high": ("upper",)}


def check_size(table: Table) -> None:
    if table.frame.empty:
        raise InputError(f"{table.name} has no factors. Add a row for each that you replace.")
    if len(table.frame) > MAX_FACTORS:
        raise InputError(
            f"{table.name} is past the limit of {MAX_FACTORS:,} factors. Remove repeated rows."
        )

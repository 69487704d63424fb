"""The largest inputs that are read. Anything beyond them is refused before the work starts."""

from tenantsim.model.errors import InputError

MAX_FILE_BYTES = 200 * 10**6
MAX_UNPACKED_BYTES = 1000 * 10**6
MAX_ROWS = 1_048_576  # as many as Excel holds
MAX_COLUMNS = 2_000
MAX_CELLS = 30_000_000


def check_shape(name: str, rows: int, columns: int) -> None:
    """Refuse a sheet that is too long, too wide or too large."""
    for found, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if found > limit:
            raise InputError(
                f"{name}: it spans {found:,} {what}, and the limit is {limit:,}. "
                "Delete any stray cells outside the table, or split the file."
            )


def check_bytes(name: str, size: int, *, unpacked: bool = False) -> None:
    limit = MAX_UNPACKED_BYTES if unpacked else MAX_FILE_BYTES
    if size > limit:
        raise InputError(
            f"{name}: it {'unpacks to' if unpacked else 'holds'} {size / 1e6:,.0f} MB, and the limit is "
            f"{limit / 1e6:,.0f} MB. Save only the sheet and the columns that are needed."
        )

"""The largest input that is read. Each limit is checked before the memory that it guards is taken."""

from gridworth.tables.findings import refusal

MOST_ROWS = 5_000_000
MOST_COLUMNS = 500
MOST_CELLS = 100_000_000
MOST_BYTES = 1_000_000_000  # of a file, and of a workbook once it is unpacked
MOST_PARTS = 10_000  # files inside a workbook
MOST_NESTING = 100  # levels of XML inside a workbook
MOST_INDEX_BYTES = 50_000_000  # of the part of a workbook that lists its sheets and names
MOST_MAPPING_BYTES = 1_000_000
MOST_MAPPING_NESTING = 8
HEADER_SEARCH_ROWS = 200


def check_extent(table: str, rows: int, columns: int) -> None:
    sizes = (("rows", rows, MOST_ROWS), ("columns", columns, MOST_COLUMNS), ("cells", rows * columns, MOST_CELLS))
    for what, size, most in sizes:
        if size > most:
            raise refusal(
                table,
                f"The table spans {size:,} {what}, and the limit is {most:,}. "
                "Delete any stray cells far from the data, or split the study.",
            )


def check_most(table: str | None, what: str, size: int, most: int) -> None:
    """`what` has a place for the size."""
    if size > most:
        raise refusal(table, f"{what.format(f'{size:,}')}, and the limit is {most:,}. Save it again in a spreadsheet.")


def check_bytes(table: str | None, what: str, size: int) -> None:
    if size > MOST_BYTES:
        raise refusal(
            table, f"{what} takes {size / 1e6:,.0f} MB, and the limit is {MOST_BYTES / 1e6:,.0f} MB. Split the study."
        )

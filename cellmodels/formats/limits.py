"""How large and how deep a file may be. All lie far above real plants."""

from cellmodels.core import InputError

MOST_BYTES = 50 * 10**6
#: A production log as text is read row by row, and has limits of its own.
MOST_LOG_BYTES, MOST_REPORTS, MOST_PERIODS = 1000 * 10**6, 10_000_000, 1000
#: Of a workbook once unpacked, and of the text in its cells.
MOST_UNPACKED = 100 * 10**6
#: Of a table. Also the values of JSON and YAML, and the XML elements of a workbook.
MOST_CELLS = 5_000_000
#: Machines that can do an operation, over all operations: a routing sheet's rows, a matrix's ones.
MOST_VISITS = 1_000_000
#: Lists and mappings in JSON and YAML.
MOST_CONTAINERS = 2_000_000
MOST_DEPTH = 50
TOO_DEEP = f"nested deeper than the limit of {MOST_DEPTH} levels"
#: Values that YAML aliases stand for.
MOST_ALIASED = 1_000_000
#: Machines or parts in a benchmark file, which can announce any number in a few bytes.
MOST_ANNOUNCED = 100_000
LARGEST_QAP = 500


def refuse_beyond(most: int, count: int, what: str) -> None:
    if count > most:
        raise InputError(f"more than the limit of {most:,} {what}")

"""How much of a file is shown, and how its size is told."""

from polystrain.errors import plural

MOST_ROWS, MOST_COLUMNS = 200, 60


def counted(count: int, noun: str) -> str:
    """A number with its noun."""
    return f"{count} {plural(noun, count)}"


def size_of(rows: int, columns: int) -> str:
    """The summary of a table."""
    return f"{counted(rows, 'row')}, {counted(columns, 'column')}"


def hidden(rows: int, columns: int, noun: str = "row") -> list[str]:
    """Notes on what is beyond the limits."""
    sizes = (rows, MOST_ROWS, noun), (columns, MOST_COLUMNS, "column")
    return [f"The first {most} of {n} {word}s are shown." for n, most, word in sizes if n > most]

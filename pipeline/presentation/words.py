"""Small phrases that many sentences use."""

from pipeline.presentation.tables import Row


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"


def swept(row: Row) -> str:
    """The swept keys and values of a job or of its row."""
    return " ".join(f"{key}={value}" for key, value in row.get("swept", {}).items())

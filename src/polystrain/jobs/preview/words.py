"""The typed values that a choice leaves in a request."""

from collections.abc import Mapping

from polystrain.jobs.preview.shown import Choice

Pairs = Mapping[str, str]


def changed(**fields: tuple[Pairs, Pairs]) -> dict[str, list[str]]:
    """The new words of each field whose pairs differ before and after."""
    return {
        name: [f"{key}={value}" for key, value in after.items()]
        for name, (before, after) in fields.items()
        if before != after
    }


def unsettled(label: str) -> Choice:
    """The state of a menu in which nothing is chosen."""
    return Choice(label, True, {})

"""What the pages of several verbs have in common."""

from collections.abc import Sequence
from dataclasses import replace

from polystrain.jobs.facts import page_title
from polystrain.report.report import MOST_HEADLINES, Draw, Headline, Report
from polystrain.report.tables import Table, plain

BY_MODEL = (
    "The values are calculated, not measured. They rest on the single-crystal constants, the "
    "texture and the model named above; another model gives others."
)


def with_figure(report: Report, caption: str, figure: Draw) -> Report:
    """`report` with another main figure. Those that its page had follow that one."""
    figures = [(caption, figure), *report.page.figures]
    return replace(report, figure=figure, page=replace(report.page, figures=figures))


def titled(report: Report, material: str) -> Report:
    """`report`, with its material in the title of its page, unless that is a list of constants."""
    title = page_title(report.page.title, "" if "=" in material else material)
    return replace(report, page=replace(report.page, title=title))


def fitted_headlines(table: Table, is_fitted: Sequence[bool]) -> list[Headline]:
    """The fitted rows of a table of constants that have a value; none if they are too many.

    No constant matters more than another, so a part of them would mislead.
    """
    names, values, errors = table["constant"], table["value"], table["error"]
    rows = zip(names.cells(), values.cells(), errors.cells(), strict=True)
    found = [
        Headline(name, value, "" if error == errors.missing else error, values.unit)
        for (name, value, error), number, is_free in zip(
            rows, plain(values.values), is_fitted, strict=True
        )
        if is_free and number is not None
    ]
    return found if len(found) <= MOST_HEADLINES else []

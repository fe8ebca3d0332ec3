"""A user at the menus of a preview."""

from polystrain.jobs.preview.curve.cells import preview_curve
from polystrain.jobs.preview.data import preview_data
from polystrain.jobs.requests.curve import CurveOptions
from polystrain.jobs.requests.settings import from_words
from polystrain.jobs.requests.table import ReaderOptions


def chosen(menu):
    labels = [choice.label for choice in menu if choice.is_chosen]
    assert len(labels) == bool(menu)
    return "".join(labels)


class Form:
    """The words of a request, and the preview that they give. A choice makes a new one."""

    def __init__(self, path, **words):
        self.path, self.words = path, words
        self.preview = self.look()
        columns = self.preview.columns
        self.roles = [chosen(column.roles) for column in columns]
        self.units = [chosen(column.units) for column in columns]
        self.reasons = [column.reason for column in columns]
        self.marked = [column.name for column in columns if column.doubt]

    def look(self):
        self.options = from_words(ReaderOptions, self.words)
        return preview_data([self.path], self.options)

    def take(self, choice):
        return type(self)(self.path, **{**self.words, **choice.words})

    def role(self, index, label):
        return self.take(next(c for c in self.preview.columns[index].roles if c.label == label))

    def unit(self, index, label):
        return self.take(next(c for c in self.preview.columns[index].units if c.label == label))


class CurveForm(Form):
    def look(self):
        self.options = from_words(CurveOptions, {"curve": self.path, **self.words})
        return preview_curve(self.options)

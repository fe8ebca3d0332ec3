"""The result of a filled form. The last few are held, for their figures and downloads."""

import io
import tempfile
import zipfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from polystrain.app.forms.filled import Filled, command_line, words_of
from polystrain.app.forms.phases import with_sample_file
from polystrain.errors import InputError
from polystrain.jobs.outcome import holding_warnings
from polystrain.jobs.requests.settings import from_words
from polystrain.provenance import remember
from polystrain.report.report import Draw, Report, UnfinishedError
from polystrain.report.save import FIGURE_SUFFIXES, save

_HELD = 8
#: The kind of download that holds the files of the command line.
INPUTS = ".zip"


@dataclass(frozen=True)
class Result:
    """A report, and the `command` that makes it from the `files`. `stop` ended it too early."""

    report: Report
    command: str
    files: Sequence[str]
    stop: Exception | None

    @property
    def figures(self) -> Sequence[tuple[str, Draw]]:
        """Each with its caption."""
        return self.report.page.figures

    def figure(self, index: int) -> Draw:
        """What draws one of the `figures`."""
        if index not in range(len(self.figures)):
            raise InputError("This result has no such figure.")
        return self.figures[index][1]


_held: dict[str, Result] = {}


def result_of(form: Filled) -> Result:
    """Run the job, unless that has just been done."""
    key = repr((form.desk.key, form.desk.version, form.view.verb, form.texts))
    _held[key] = result = _held.pop(key, None) or _run(form)
    for old in list(_held)[:-_HELD]:
        del _held[old]
    return result


def _run(form: Filled) -> Result:
    job, stop = form.view.job, None
    with holding_warnings() as record:
        texts, written = with_sample_file(form)
        try:
            report = job.run(from_words(job.Request, words_of(form.view, texts)))
        except UnfinishedError as unfinished:
            report, stop = unfinished.report, unfinished.cause
    command = command_line(form.view, texts)
    return Result(remember(report, record), command, [*form.desk.files, *written], stop)


def download(form: Filled, kind: str, figure: int) -> tuple[str, bytes]:
    """The name and the content of a file of the result, by its suffix. Several come as a zip."""
    result = result_of(form)
    report, stem = result.report, _stem(form)
    if kind == INPUTS:
        return f"{stem}-inputs.zip", _zipped(Path(), result.files)
    if not kind.removeprefix(".").isalnum():
        raise InputError("There is no such download.")
    if kind in FIGURE_SUFFIXES:
        report = replace(report, figure=result.figure(figure))
    with tempfile.TemporaryDirectory(dir=form.desk.folder.parent) as scratch, holding_warnings():
        save(report, [Path(scratch, stem + kind)], report)
        first, *others = names = sorted(path.name for path in Path(scratch).iterdir())
        if others:
            return f"{stem}.zip", _zipped(Path(scratch), names)
        return first, Path(scratch, first).read_bytes()


def _stem(form: Filled) -> str:
    """After the first file or the material, and the verb."""
    first = next((form.texts[name][0] for name in form.view.needs[0] if name in form.texts), "")
    is_typed = "=" in first or "\n" in first
    words = "" if is_typed else PurePosixPath(first).stem[:40]
    plain = "".join(c if c.isalnum() or c in "-_ " else "_" for c in words).strip("-_ ")
    return f"{plain or 'polystrain'}-{form.view.verb}"


def _zipped(folder: Path, names: Sequence[str]) -> bytes:
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in names:
            archive.write(folder / name, name)
    return content.getvalue()

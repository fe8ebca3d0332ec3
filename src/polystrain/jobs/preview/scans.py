"""The preview of raw scans: a row for each."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from polystrain.arrays import Array
from polystrain.fitting.scans import Scans, channels_of, lines_of
from polystrain.io.scans.file_names import short_names
from polystrain.io.scans.log import log_of
from polystrain.io.scans.trace import Trace
from polystrain.jobs.preview.extent import MOST_COLUMNS, MOST_ROWS, counted, hidden
from polystrain.jobs.preview.identity import Identity
from polystrain.jobs.preview.shown import Preview, ShownColumn
from polystrain.jobs.preview.vocabulary import SCAN_ANGLES
from polystrain.tensors import mandel

_AXES = {"two_theta": ("2θ", "°"), "energy": ("E", "keV"), "q": ("q", "1/Å"), "d": ("d", "Å")}
Named = tuple[str, Sequence[object] | Array]


def scans_preview(scans: Scans, identity: Identity) -> Preview:
    """The scans as they were read."""
    x = np.broadcast_to(channels_of(scans), scans.counts.shape)[:MOST_ROWS]
    axis = "two_theta" if scans.energy is None else "energy"
    columns = [("scan", scans.names.tolist()), *_settings(scans), *_ranges([*x], axis)]
    sizes = np.isfinite(channels_of(scans)).sum(axis=1).tolist()
    summary = ", ".join(filter(None, [_summary(len(scans), sizes), _radiation(scans)]))
    return _preview(scans.source, columns, len(scans), summary, scans.notes, identity)


def traces_preview(
    traces: Sequence[Trace], source: str, notes: Sequence[str], identity: Identity
) -> Preview:
    """Scans whose angles were refused, with all that their files state."""
    files = list(dict.fromkeys(trace.file for trace in traces))
    short, shown = dict(zip(files, short_names(files)[1], strict=True)), traces[:MOST_ROWS]
    names = [f"{short[trace.file]}: {trace.part}".removesuffix(": ") for trace in shown]
    columns: list[Named] = [("scan", names)]
    for key, labels in log_of(shown).items():
        units = {label.unit for label in labels if label}
        unit = units.pop() if len(units) == 1 else ""
        cells = [f"{x.text} {'' if unit else x.unit}".strip() if x else "" for x in labels]
        columns.append((SCAN_ANGLES.get(key, key) + (f" ({unit})" if unit else ""), cells))
    columns += _ranges([trace.x for trace in shown], traces[0].axis)
    summary = _summary(len(traces), [len(trace.x) for trace in traces])
    return _preview(source, columns, len(traces), summary, notes, identity)


def _preview(
    source: str,
    columns: Sequence[Named],
    count: int,
    summary: str,
    notes: Sequence[str],
    identity: Identity,
) -> Preview:
    shown = [
        ShownColumn(name, [*map(_text, cells[:MOST_ROWS])], [], [], "", "")
        for name, cells in columns[:MOST_COLUMNS]
    ]
    return Preview(
        Path(source).name or source,
        shown,
        [str(number + 1) for number in range(min(count, MOST_ROWS))],
        summary,
        [*notes, *hidden(count, len(columns), "scan")],
        identity.sheets,
        identity.signature,
    )


def _text(value: object) -> str:
    if isinstance(value, float):
        return "" if np.isnan(value) else f"{value + 0.0:.7g}"
    return str(value)


def _settings(scans: Scans) -> Iterator[Named]:
    names: Mapping[str, str] = SCAN_ANGLES | ({"eta": "α"} if scans.geometry == "cos-alpha" else {})
    yield from ((f"{names[key]} (°)", values) for key, values in scans.angles.items())
    if not scans.angles:
        yield from zip(("n1", "n2", "n3"), scans.directions.T.round(6), strict=True)
    if scans.energy is not None:
        yield "2θ (°)", scans.two_theta
    if scans.point is not None:
        yield "point", scans.point.tolist()
    yield from scans.position.items()
    for name in mandel.COMPONENTS if scans.load is not None else ():
        if (values := np.asarray(scans.load)[:, int(name[0]) - 1, int(name[1]) - 1]).any():
            yield f"load σ{name} (MPa)", values


def _ranges(scales: Sequence[Array], axis: str) -> list[Named]:
    (name, unit), known = _AXES[axis], [x[np.isfinite(x)] for x in scales]
    return [
        (f"{name} from ({unit})", [x.min() if len(x) else "" for x in known]),
        (f"{name} to ({unit})", [x.max() if len(x) else "" for x in known]),
        ("channels", [*map(len, known)]),
    ]


def _summary(count: int, sizes: Sequence[int]) -> str:
    channels = " to ".join(dict.fromkeys(map(str, (min(sizes), max(sizes)))))
    return f"{counted(count, 'scan')} of {channels} channels"


def _radiation(scans: Scans) -> str:
    if (lines := lines_of(scans)) is None:
        return ""
    return f"{lines.anode} Kα" if lines.anode and lines.second else f"λ = {lines.first:.6g} Å"

"""The panels that suit the directions of a point."""

from collections.abc import Sequence

from polystrain.fitting.stress.sin2psi import Sin2Psi
from polystrain.plots.stress.panels import categories, rings, tilts
from polystrain.plots.stress.panels.rows import Panel, Rows

# With fewer azimuths, one tilt for each reflection is rather a film at grazing incidence.
_SURELY_A_RING = 9


def panels_of(rows: Rows, lines: Sequence[Sin2Psi]) -> list[Panel]:
    """Panels that hold all `rows`, by the first arrangement that fits them."""
    if not len(rows):
        return [Panel("", tilts.SIN2PSI, [])]
    return (
        rings.given_rings(rows)
        or categories.named_axes(rows)
        or rings.level_rings(rows, _SURELY_A_RING)
        or tilts.azimuth_scans(rows, lines)
        or rings.level_rings(rows, 4)
        or rings.found_rings(rows)
        or tilts.cradle_scans(rows)
        or categories.few_directions(rows)
        or rings.tilt_ranges(rows)
        or tilts.all_azimuths(rows)
        or rings.azimuth_panels(rows)
    )

"""Write which-model.md: each model's error against the full field, for several samples.

Run as ``python docs/scripts/which_model.py``. It takes a few minutes and under 1 GB.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

import polystrain as ps
from polystrain.polycrystal.full_field.comparison import compare, root_mean_square
from polystrain.polycrystal.full_field.peaks import WINDOW

SIZE, GRAINS = 96, 7000
STRESS = np.diag([100.0, 0, 0])
DIRECTIONS = ps.direction([0, 0, 0, 90], [90, 45, 0, 90])  # x, between x and z, z, y
# A peak counts if a diffractometer would see it well, and the full field samples it well.
LEAST_DENSITY, LEAST_GRAINS = 0.5, 100
FCC, BCC = ("111", "200", "220", "311"), ("110", "200", "211", "310")


def samples() -> dict[str, tuple[ps.Polycrystal, list[tuple[str, ...]]]]:
    """Each sample, with the reflections of each of its phases."""
    steel, copper, tungsten = map(ps.material, ("steel-316", "copper", "tungsten"))
    rolled = [ps.Texture.named(name, spread=7) for name in ("brass", "copper", "S")]
    sheet = ps.Texture.mixture([*rolled, ps.Texture.uniform()], [0.3, 0.3, 0.3, 0.1])
    mixture = [ps.Phase(copper, 0.6), ps.Phase(tungsten, 0.4)]
    return {
        "316 steel": (ps.Polycrystal(steel), [FCC]),
        "Cu": (ps.Polycrystal(copper), [FCC]),
        "Zn": (ps.Polycrystal(ps.material("zinc")), [("002", "100", "101", "102", "110")]),
        "Cu sheet": (ps.Polycrystal(copper, sheet, shape=(2, 1.4, 1)), [FCC]),
        "Cu + W": (ps.Polycrystal(mixture), [FCC, BCC]),
        "Na": (ps.Polycrystal(ps.material("sodium")), [BCC]),
    }


@dataclass
class Errors:
    """The figures of one sample, in per cent; those of the models by name."""

    peaks: int
    sampling: float
    rms: dict[str, float]
    worst: dict[str, float]
    modulus: dict[str, float]
    spreads: list[float]
    widths: list[float]


def measure(sample: ps.Polycrystal, reflections: list[tuple[str, ...]]) -> Errors:
    """Solve one sample in every way."""
    field = ps.full_field(sample, stress=STRESS, size=SIZE, grains=GRAINS, tolerance=1e-4)
    peaks = [(phase, ps.Reflection(hkl)) for phase, own in enumerate(reflections) for hkl in own]
    found = compare(field, peaks, DIRECTIONS, WINDOW)
    consistent, sampled = found.models["self-consistent"], found.sampled
    density = [consistent.solution.pole_density(hkl, DIRECTIONS, phase=p) for p, hkl in peaks]
    seen = (np.array(density) > LEAST_DENSITY) & (sampled.grains > LEAST_GRAINS)
    mean, _, total = found.spread()
    off = {m: 100 * (p.strains - sampled.strain)[seen] / mean for m, p in found.models.items()}
    widths = 100 * (consistent.widths / sampled.width - 1)[seen]
    spreads = found.spread("virtual-medium")[1], *found.spread("self-consistent")[1:]
    return Errors(
        peaks=int(seen.sum()),
        sampling=100 * root_mean_square(sampled.strain_error[seen]) / mean,
        rms={model: root_mean_square(values) for model, values in off.items()},
        worst={model: max(values, key=abs) for model, values in off.items()},
        modulus={model: 100 * found.stiffness_deviation(model) for model in off},
        spreads=[100 * (spread / total - 1) for spread in spreads],
        widths=[
            root_mean_square(widths),
            max(widths, key=abs),
            100 * root_mean_square((sampled.width_error / sampled.width)[seen]),
        ],
    )


def table(headings: Sequence[str], rows: dict[str, list[str]]) -> str:
    """A Markdown table with a row for each sample."""
    lines = [["Sample", *headings], ["---", *["--:"] * len(headings)]]
    lines += [[name, *cells] for name, cells in rows.items()]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def page(results: dict[str, Errors]) -> str:
    """The text, with every figure taken from the results."""
    each = results.items()
    strains = {
        name: [f"{e.rms[m]:.1f} ({e.worst[m]:+.1f})" for m in ps.MODELS]
        + [f"{e.sampling:.1f}", str(e.peaks)]
        for name, e in each
    }
    moduli = {name: [f"{e.modulus[m]:+.1f}" for m in ps.MODELS] for name, e in each}
    spreads = {
        name: [f"{value:+.1f}" for value in e.spreads]
        + ["{:.1f} ({:+.1f})".format(*e.widths[:2]), f"{e.widths[2]:.1f}"]
        for name, e in each
    }
    spread_headings = (
        "virtual-medium, between grains",
        "self-consistent, between grains",
        "self-consistent, total",
        "self-consistent peak widths",
        "sampling of widths",
    )
    return TEXT.format(
        steel=results["316 steel"],
        zinc=results["Zn"],
        sheet=results["Cu sheet"],
        mixture=results["Cu + W"],
        sodium=results["Na"],
        consistent=max(e.rms["self-consistent"] for e in results.values()),
        consistent_modulus=max(abs(e.modulus["self-consistent"]) for e in results.values()),
        total=max(abs(e.spreads[2]) for e in results.values()),
        strains=table([*ps.MODELS, "sampling", "peaks"], strains),
        moduli=table(ps.MODELS, moduli),
        spreads=table(spread_headings, spreads),
        size=SIZE,
        grains=GRAINS,
        density=LEAST_DENSITY,
        least=LEAST_GRAINS,
    )


TEXT = """\
<!-- Written by docs/scripts/which_model.py. Change that, not this page. -->

# Which model should I use?

**Use `self-consistent` where accuracy matters.** It is the closest to the
[full field](full-field.md) in every sample below. Its lattice strains are within
{consistent:.1f} % (rms) and its moduli within {consistent_modulus:.1f} %. It is also the only model
that gives peak widths.

- **`virtual-medium`**, the paper's model and the default, needs no iteration and comes second for
  lattice strains. In 316 steel it is off by {steel.rms[virtual-medium]:.1f} %. It is too soft
  in all these samples, and loses as the contrast grows:
  its worst peak is off by {zinc.worst[virtual-medium]:.0f} % in Zn,
  {mixture.worst[virtual-medium]:.0f} % in Cu + W and {sodium.worst[virtual-medium]:.0f} % in Na.
- **`hill`** gives better moduli than the virtual medium in all these samples, but its lattice
  strains are much worse: the 200 peak of steel is off by {steel.worst[hill]:.0f} %.
- **`voigt`** and **`reuss`** are bounds on the stiffness. Do not evaluate a measurement with them.

The full field is itself a model: elastic Voronoi grains, with no order among neighbours. A layered
or clustered material may differ, and so may grains at a free surface, which laboratory X-rays see.
For your own sample, run `polystrain fullfield`.

## Films and particles

Three more models suit samples that are not a bulk of interlocking grains. Ask for them by name:
`--model all` leaves them out, and so do the tables below, whose full field is such a bulk.

- **`vook-witt`** is for a film with the normal z, whose grains share the strain in its plane. It
  is the limit of `self-consistent` for flat grains.
- **`inverse-vook-witt`** is the opposite extreme, in which they share the stress in the plane. The
  two together show how much a film's result depends on the model.
- **`mori-tanaka`** is for separate particles, fibres or pores in a continuous matrix. The matrix is
  the first phase, and draws a warning if it is less than half of the volume.

A film is anisotropic in both of its models, even without texture, so its sin²ψ plots bend. It has
stress factors but no S1 and S2/2; the classical sin²ψ result takes those of `self-consistent` for
untextured spheres. A grain shape plays no part, and draws a warning. Most films have a
[fibre texture](formats/textures.md#a-fibre-without-a-file), which should be given too.

With one phase, `mori-tanaka` is `self-consistent`. Give all its particles one shape, or its
stiffness [may not be symmetric](theory.md#films-and-particles).

## The samples

| Sample | What it is |
|---|---|
| 316 steel, Cu, Zn, Na | The library's crystals, untextured, in equiaxed grains |
| Cu sheet | 30 % each of brass, copper and S, spread 7°; 10 % untextured; grains of 2 : 1.4 : 1 |
| Cu + W | 60 % copper and 40 % tungsten, untextured |

Each has {grains} grains on {size}³ voxels, and is pulled along x. Four or five reflections of each
phase are taken along x, y, z and between x and z. A peak counts if its pole density is above
{density} and more than {least} grains diffract.

## Lattice strains

Each model less the full field, in per cent of the sample's mean strain along the load: the root
mean square over the peaks, and the worst peak in brackets. "Sampling" is the full field's own rms
error, which a perfect model would show too.

{strains}

## Effective stiffness

The largest error of any modulus, in per cent, for the very grains of the full field. A positive
one means that the model is too stiff.

{moduli}

## Spread and peak widths

Errors in per cent. The first three columns set the standard deviation of the strain along the load
against that over all points of the full field. The next is the rms error of the peaks' widths,
with the worst in brackets.

{spreads}

A mean-field grain is uniform inside, so the spread between grains is far too narrow. The
self-consistent second moments close that gap to {total:.1f} % for the whole sample. For single
peaks they are less exact, by more than the sampling error: the worst is off by
{steel.widths[1]:+.0f} % in steel (200 along the load), {sheet.widths[1]:+.0f} % in the sheet and
{zinc.widths[1]:+.0f} % in Zn (002 along the load).
"""

if __name__ == "__main__":
    measured = {name: measure(*sample) for name, sample in samples().items()}
    (Path(__file__).parents[1] / "which-model.md").write_text(page(measured), encoding="utf-8")

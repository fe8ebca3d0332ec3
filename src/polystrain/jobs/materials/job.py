"""The verb `materials`: what the library holds, and what was read of a material."""

from dataclasses import replace
from typing import Annotated

import typer

from polystrain.cli.emit import TableOptions, emit
from polystrain.errors import InputError
from polystrain.io.crystals import library
from polystrain.jobs.facts import describe_sample
from polystrain.jobs.materials.report import catalogue_report, crystal_report
from polystrain.jobs.requests.load import refuse
from polystrain.jobs.requests.peaks import PeakOptions
from polystrain.jobs.requests.sample import CrystalOptions, load_phases
from polystrain.polycrystal.sample import Polycrystal


def materials(
    material: Annotated[
        str | None,
        typer.Argument(
            metavar="[MATERIAL]", help="Show this one in full: a name, file or constants."
        ),
    ] = None,
    *,
    search: Annotated[
        str | None,
        typer.Option(metavar="TEXT", help="List only those with this in a name or description."),
    ] = None,
    chosen: PeakOptions,
    options: CrystalOptions,
    output: TableOptions,
) -> None:
    """The built-in materials, or one material's constants, source, cell and reflections.

    Try: polystrain materials ferrite --wavelength Cr
    """
    if material is None:
        refuse(chosen.given() + options.given(), "it needs a MATERIAL")
        emit(catalogue_report(_matching(search or "")), output)
        return
    refuse(["--search"] * (search is not None), "MATERIAL names one already")
    sample = Polycrystal(load_phases(material, options))
    has_reflections = all(phase.crystal.space_group for phase in sample.phases)
    peaks = chosen.peaks(sample) if has_reflections or chosen.given() else []
    described = describe_sample(sample)
    facts = {key: described[key] for key in ("material", "source")}
    report = crystal_report(sample, peaks, chosen.angstroms())
    emit(replace(report, facts=facts | _library_facts(material, options) | chosen.facts()), output)


def _library_facts(material: str, options: CrystalOptions) -> dict[str, str]:
    """What the library says of a material, as far as the options have not replaced it."""
    name = library.find(material)
    if name is None:
        return {}
    (entry,) = (entry for entry in library.entries() if entry.name == name)
    facts = {"description": entry.description, "aliases": ", ".join(entry.aliases)}
    if not options.given("--cell", "--cif"):
        facts["cell_source"] = entry.cell_source
    if entry.expansion_source and not options.given("--expansion"):
        facts["expansion_source"] = entry.expansion_source
    return facts


def _matching(text: str) -> list[library.Entry]:
    found = [
        entry
        for entry in library.entries()
        if text.casefold() in "\n".join([entry.name, entry.description, *entry.aliases]).casefold()
    ]
    if not found:
        raise InputError(f"No material matches {text!r}. Leave out --search to list them all.")
    return found

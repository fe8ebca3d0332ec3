"""The request of the verb `materials`, and the work on it."""

from dataclasses import dataclass, field, replace
from typing import Annotated

from polystrain.errors import InputError
from polystrain.io.crystals import library
from polystrain.jobs.facts import describe_sample
from polystrain.jobs.materials.report import catalogue_report, crystal_report
from polystrain.jobs.pages import titled
from polystrain.jobs.requests.peaks import PeakOptions
from polystrain.jobs.requests.sample import CrystalOptions, load_phases
from polystrain.jobs.requests.settings import Setting, refuse
from polystrain.polycrystal.sample import Polycrystal
from polystrain.provenance import remembering
from polystrain.report.report import Report


@dataclass(frozen=True, kw_only=True)
class Request:
    """One material, or else a search of the library."""

    material: Annotated[
        str | None, Setting("[MATERIAL]", "Show this one in full: a name, file or constants.")
    ] = None
    search: Annotated[
        str | None, Setting("TEXT", "List only those with this in a name or description.")
    ] = None
    peaks: PeakOptions = field(default_factory=PeakOptions)
    crystal: CrystalOptions = field(default_factory=CrystalOptions)


@remembering
def run(request: Request) -> Report:
    """The built-in materials, or one material's constants, source, cell and reflections."""
    material, chosen, options = request.material, request.peaks, request.crystal
    if material is None:
        refuse(chosen.given() + options.given(), "it needs a MATERIAL")
        return catalogue_report(_matching(request.search or ""))
    if request.search is not None:
        refuse(["--search"], "MATERIAL names one already")
    sample = Polycrystal(load_phases(material, options))
    has_reflections = all(phase.crystal.space_group for phase in sample.phases)
    peaks = chosen.peaks(sample) if has_reflections or chosen.given() else []
    described = describe_sample(sample)
    facts = {key: described[key] for key in ("material", "source")}
    report = titled(crystal_report(sample, peaks, chosen.wavelength), material)
    return replace(report, facts=facts | _library_facts(material, options) | chosen.facts())


def _library_facts(material: str, options: CrystalOptions) -> dict[str, str]:
    """What the library says of a material, as far as the options have not replaced it."""
    name = library.find(material)
    if name is None:
        return {}
    (entry,) = (entry for entry in library.entries() if entry.name == name)
    facts = {
        "description": entry.description,
        "aliases": ", ".join(entry.aliases),
        "stands_for": ", ".join(entry.stands_for),
    }
    if not options.given("--cell", "--cif"):
        facts["cell_source"] = entry.cell_source
    if entry.expansion_source and not options.given("--expansion"):
        facts["expansion_source"] = entry.expansion_source
    return facts


def _matching(text: str) -> list[library.Entry]:
    found = [
        entry
        for entry in library.entries()
        for words in [(entry.name, entry.description, *entry.aliases, *entry.stands_for)]
        if text.casefold() in "\n".join(words).casefold()
    ]
    if not found:
        raise InputError(f"No material matches {text!r}. Leave out --search to list them all.")
    return found

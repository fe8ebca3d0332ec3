"""The pages: for each question of a user, the jobs that answer it and the fields in view."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from importlib import import_module
from types import ModuleType

from polystrain.app.forms.fields import Field, field_of, phase_fields
from polystrain.jobs.requests.settings import settings_of

_SCAN = ("direction", "phi", "psi")
# The pages choose these themselves.
_NEVER_ASKED = ("pole_figure", "search", "fit")
_FIT = ("free", "fix")


@dataclass(frozen=True)
class View:
    """One job on the form of a page.

    Attributes
    ----------
    fixed, usual
        Values that it sets in place of fields, and those that it gives to fields left empty.
    omitted
        The fields of its verb that it does not have.
    needs
        What must be given before it can start: of each group of fields, one.
    is_look_up
        Whether its tables and their source matter more than its figure.
    """

    title: str
    verb: str
    needs: Sequence[Sequence[str]]
    fixed: Mapping[str, str] = field(default_factory=dict)
    usual: Mapping[str, str] = field(default_factory=dict)
    omitted: Sequence[str] = ()
    is_look_up: bool = False

    @property
    def job(self) -> ModuleType:
        """The module with its `Request` and `run`."""
        return import_module(f"polystrain.jobs.{self.verb}.job")

    @cached_property
    def settings(self) -> dict[str, Field]:
        """All those of its verb, the argument first."""
        return {d.parameter.name: field_of(d, self.verb) for d in settings_of(self.job.Request)}

    @cached_property
    def fields(self) -> dict[str, Field]:
        """Those that the form asks for."""
        unasked = {*self.fixed, *self.omitted, *_NEVER_ASKED}
        own = {name: each for name, each in self.settings.items() if name not in unasked}
        return own | phase_fields(own)


@dataclass(frozen=True)
class Example:
    """A filled form, with the name of a file of the examples for some of its fields."""

    title: str
    about: str
    values: Mapping[str, str]
    files: Mapping[str, str] = field(default_factory=dict)
    view: str = ""


@dataclass(frozen=True)
class Page:
    """A form with its views. Pages of one `topic` share a place in the navigation."""

    topic: str
    title: str
    question: str
    in_view: Sequence[str]
    views: Mapping[str, View]
    examples: Sequence[Example]

    @cached_property
    def fields(self) -> dict[str, Field]:
        """Those of all views."""
        return {name: each for view in self.views.values() for name, each in view.fields.items()}


_MATERIAL = [["material"]]
_LOADED = [["material"], ["stress", "strain", "temperature_change"]]
_STEEL = {"material": "ferrite", "hkl": "211", "wavelength": "Cr"}
_TEST = {"curve": "insitu-curve.csv", "measured": "insitu-peaks.csv"}

PAGES = {
    "stress": Page(
        "Stress",
        "Stress",
        "What stress do these scans or peak positions mean?",
        ("file", "material", "hkl", "wavelength", "state", "texture", "d0_file"),
        {"stress": View("Stress", "stress", [["file"], ["material", "s1", "half_s2", "young"]])},
        [
            Example(
                "Ground sheet, from raw scans",
                "27 scans of a rolled steel, with its pole figures and a stress-free powder.",
                {"material": "ferrite", "state": "plane"},
                {"file": "ground.xrdml", "texture": "poles.uxd", "d0_file": "powder.xrdml"},
            ),
            Example(
                "A table with an outlier",
                "Peak positions at three azimuths. One of them is off.",
                {**_STEEL, "state": "plane-shear"},
                {"file": "ground-steel.csv"},
            ),
            Example(
                "Depth profile of a peened plate",
                "Corrected for the layers that were removed.",
                {**_STEEL, "geometry": "omega", "state": "equibiaxial", "removal": "plate:4mm"},
                {"file": "peened.csv"},
            ),
            Example(
                "Map of a titanium part",
                "A plate with a hole, with an EBSD map as the texture.",
                {"material": "alpha-Ti", "state": "plane", "d0": "cell", "d0_error": "0.0001"},
                {"file": "titanium-map.csv", "texture": "titanium.ctf"},
            ),
        ],
    ),
    "material": Page(
        "Material",
        "Material",
        "How stiff is this material, and what are its diffraction constants?",
        ("material", "wavelength", "hkl", "model", "texture"),
        {
            "moduli": View("Moduli and bounds", "moduli", _MATERIAL),
            "dec": View(
                "Diffraction constants", "dec", _MATERIAL, omitted=["direction"], is_look_up=True
            ),
            "crystal": View("Crystal and source", "materials", _MATERIAL, is_look_up=True),
        },
        [
            Example(
                "Ferritic steel",
                "From the library, for a chromium tube.",
                {"material": "ferrite", "wavelength": "Cr"},
            ),
            Example(
                "A stiffness file",
                "A made-up hexagonal metal, as VASP writes its constants.",
                {"model": "all"},
                {"material": "OUTCAR"},
            ),
        ],
    ),
    "strain": Page(
        "Lattice strain",
        "Lattice strain",
        "What strain does each reflection show under a load?",
        ("material", "stress", "hkl", "phi", "psi", "texture", "shape", "model"),
        {
            "reflections": View("By reflection", "strain", _LOADED, omitted=["phi", "psi"]),
            "models": View(
                "Models side by side", "strain", _LOADED, {"model": "all"}, omitted=["phi", "psi"]
            ),
            "curves": View(
                "sin²ψ curves",
                "strain",
                _LOADED,
                usual={"phi": "0,90", "psi": "0:70:5"},
                omitted=["direction"],
            ),
            "poles": View("Pole figures", "strain", _LOADED, {"pole_figure": "on"}, omitted=_SCAN),
        },
        [
            Example(
                "316 steel in tension",
                "500 MPa along z, without texture.",
                {"material": "steel-316", "stress": "500", "hkl": "111,200,220,311"},
            ),
            Example(
                "A rolled duplex sheet",
                "Two phases with textures and flat grains, pulled along x.",
                {
                    **{"material": "ferrite", "texture": "alpha-fibre", "shape": "4,2,1"},
                    **{"material_2": "steel-316", "fraction_2": "0.4", "texture_2": "brass"},
                    **{"stress": "11=300", "hkl": "211,311"},
                },
                view="curves",
            ),
        ],
    ),
    "constants": Page(
        "Loading test",
        "Elastic constants",
        "What single-crystal constants do these lattice strains mean?",
        ("file", "material", "wavelength", "texture", "model", "max_load"),
        {"fit": View("Fit", "fit", [["file"], ["material"]])},
        [
            Example(
                "316 steel below yield",
                "Lattice strains along and across the load, and a rough start.",
                {"material": "c11=250,c12=100,c44=80", "model": "self-consistent"},
                {"file": "tension.csv"},
            )
        ],
    ),
    "hardening": Page(
        "Loading test",
        "Hardening",
        "What hardening does this test show?",
        ("curve", "measured", "material", "slip", "texture"),
        {
            "compare": View(
                "Model beside the test",
                "deform",
                [["curve", "measured", "stage"], ["material"]],
                omitted=_FIT,
            ),
            "fit": View(
                "Fit the hardening",
                "deform",
                [["curve", "measured"], ["material"]],
                {"fit": "on"},
                omitted=["stage", "window"],
            ),
        },
        [
            Example(
                "316 steel past yield",
                "A tensile curve with neutron peaks. The fit takes some twenty seconds.",
                {"material": "steel-316", "slip": "fcc:100"},
                _TEST,
                view="fit",
            )
        ],
    ),
}

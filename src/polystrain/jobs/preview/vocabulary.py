"""What the menus call the roles of columns, and which of them go together."""

from polystrain.io.measurements.header.vocabulary import MEASURED

NOT_USED, AS_THE_FILE_SAYS = "Not used", "As the file says"
NO_ROLE, NO_UNIT, UNIT_OF_VALUES = "role?", "unit?", "as its values"
BY_USER, BY_HEADER, BY_VALUES = "your choice", "from the header", "from its values"

#: By the quantity's name in an option, in the order of the menu.
ROLES = {
    "d": "Spacing d",
    "two_theta": "2θ",
    "theta": "θ",
    "strain": "Strain ε",
    "energy": "Energy E",
    "tof": "Time of flight",
    "a": "Lattice parameter a",
    "q": "Scattering vector q",
    "error": "Error",
    "psi": "Tilt ψ",
    "phi": "Azimuth φ",
    "sin2psi": "sin²ψ",
    "sign": "Sign of ψ",
    "direction": "Direction (x, y, z)",
    **{f"n{index}": f"Vector n{index}" for index in "123"},
    "omega": "Incidence ω",
    "offset": "Offset ω − θ",
    "chi": "Cradle χ",
    "eta": "Ring angle η",
    "alpha": "Ring angle α",
    "psi0": "Beam tilt ψ0",
    "position": "Coordinate",
    "point": "Name of a point",
    "hkl": "Reflection hkl",
    **{index: f"Index {index}" for index in "hkil"},
    "phase": "Phase",
    "wavelength": "Wavelength λ",
    "width": "Peak width",
    "d0": "Stress-free d0",
    "two_theta0": "Stress-free 2θ",
    "energy0": "Stress-free energy",
    "tof0": "Stress-free time of flight",
    "a0": "Stress-free a0",
    "q0": "Stress-free q",
    "load": "Applied stress",
    **{f"load_{each}": f"Applied stress σ{each}" for each in ("11", "22", "33", "23", "13", "12")},
    "s1": "S1",
    "half_s2": "½S2",
    "s2": "S2",
    "young": "Young's modulus E",
    "poisson": "Poisson's ratio ν",
}
#: In an option, i is the intensity of raw scans. The index i follows from h and k.
BY_HEADER_ONLY = ("i",)
CONSTANTS = ("s1", "half_s2", "s2", "young", "poisson")
PEAKS = (*MEASURED, "theta")
#: The roles that any number of columns may have.
SHARED = ("position", "point")
#: Quantities that a header may name, by the role that they have in a plan.
PLAYS = {
    **dict.fromkeys(("x", "y", "z", "depth"), "position"),
    **dict.fromkeys(("name", "peak"), "point"),
    **{"stress": "load", "phi0": "phi"},
}
#: Each is a list of ways to say one thing. The roles of one way go together, and exclude the rest.
RIVALS: tuple[tuple[tuple[str, ...], ...], ...] = (
    (
        *(("d",), ("theta",), ("strain",), ("a",), ("q",)),
        *(("two_theta", "energy"), ("two_theta", "tof")),
        *(("s1", "half_s2"), ("s1", "s2"), ("young", "poisson")),
    ),
    (("psi",), ("sin2psi",), ("n1", "n2", "n3")),
    (("hkl",), tuple("hkil")),
    (("d0",), ("two_theta0",), ("energy0",), ("tof0",), ("a0",), ("q0",)),
    (("load",), tuple(key for key in ROLES if key.startswith("load_"))),
)
#: Where a unit's spelling in an option is not the one for the eye.
UNITS = {"1": "1 (pure number)", "1e-6": "10⁻⁶ (µε)"}
RELATIVE_UNITS = {"1": "fraction of the value", "%": "% of the value"}

SCAN_ROLES = {
    **{key: ROLES[key] for key in ("two_theta", "theta", "energy", "q", "d")},
    **{"counts": "Counts", "error": "Error", "time": "Counting time"},
    **{key: ROLES[key] for key in ("psi", "phi", "omega", "offset", "chi", "eta", "alpha", "psi0")},
    **{key: ROLES[key] for key in ("sin2psi", "direction", "position", "point", "load")},
    "wavelength": ROLES["wavelength"],
}
SCAN_ANGLES = {
    **{"psi": "ψ", "phi": "φ", "omega": "ω", "offset": "ω − θ"},
    **{"chi": "χ", "eta": "η", "alpha": "α", "psi0": "ψ0"},
}

CURVE_ROLES = {"strain": "Strain", "extension": "Extension", "stress": "Stress", "force": "Force"}
CURVE_UNITS = {
    "strain": ("1", "%", "mm/m", "1e-6"),
    "extension": ("mm", "µm", "m", "in"),
    "stress": ("MPa", "GPa", "kPa", "Pa", "ksi", "psi"),
    "force": ("N", "kN", "kgf", "lbf", "kip"),
}
SIGNS = {"-": "sign turned", "+": "sign as it is"}

"""The words of which the names of columns are made, in lower case. Some are German."""


def _each(text: str) -> set[str]:
    return set(text.split())


MEASURED = ("strain", "d", "energy", "tof", "two_theta")
STRESS_FREE = tuple(f"{quantity}0" for quantity in MEASURED)
DIRECTIONS = ("n1", "psi", "direction", "sin2psi")  # in falling order of precedence
COORDINATES = ("x", "y", "z", "depth", "position")

# Written without spaces or punctuation. Where a name holds two, the first in this list wins.
_SPELLINGS = {
    "sin2psi": "sin2psi sin2ψ sinsqpsi sinsquaredpsi sinpsi2 sinψ2",
    "two_theta": "twotheta tth ttheta 2t theta2",
    "strain": "strain strains eps epsilon ε dehnung gitterdehnung",
    "tof": "tof timeofflight flighttime",
    "energy": "energy energie",
    "wavelength": "wavelength lambda λ radiation anode wellenlänge strahlung",
    "half_s2": "halfs2 s2half s2over2",
    "s1": "s1",
    "s2": "s2",
    "young": "young youngs modulus",
    "poisson": "poisson poissons nu ν v",
    "d": "dspacing d spacing dspace netzebenenabstand",
    "e": "e",
    "theta": "theta θ",
    "psi": "psi ψ tilt kippwinkel",
    "phi": "phi φ azimuth azimut",
    "load": "load applied force",
    "stress": "stress",
    "n1": "q1 qx n1 nx",
    "n2": "q2 qy n2 ny",
    "n3": "q3 qz n3 nz",
    "hkl": "hkl hkil reflection reflex plane miller millerindices",
    **{index: index for index in "hkil"},
    "phase": "phase",
    "direction": "direction dir axis component richtung",
    "depth": "depth tiefe",
    **{axis: f"{axis} v{axis} sam{axis}" for axis in "xyz"},
    "position": "position pos distance radius abstand",
    "point": "point spot location specimen sample step punkt messpunkt probe",
    "name": "name label id",
    "peak": "peak",
}
QUANTITIES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}

ERRORS = _each(
    """
    error errors err std stdev stddev stderr sd se esd su unc uncert uncertainty u deviation dev
    fehler unsicherheit standardabweichung
    """
)
SIGMAS = _each("sigma σ sig s")  # an error before a quantity, and a stress before indices
DELTAS = _each("delta δ d")
RELATIVES = _each("rel relative")
REFERENCES = _each("ref reference free unstressed unstrained zero")
MACROSCOPIC = _each("true engineering macro macroscopic")  # of a load, but of no lattice strain
CENTRES = _each("centre center centroid")
FILLERS = CENTRES | _each(
    """
    obs observed meas measured measuring measurement exp fit fitted value values of in at s abs
    angle lattice elastic interplanar spacing bragg photon peak position pos hkl residual
    dir direction tilt azimuth standard no nr number index name id label sample point coordinate
    coord stage motor stress load force uniaxial ratio modulus corrected winkel bar
    """
)

# The names of each sample axis; those in one string mean the same direction.
_AXIS_NAMES = (
    ("x xx 1 11", "rd rolling", "longitudinal long ld l", "radial rad rr"),
    (
        "y yy 2 22",
        "transverse trans td t lateral perpendicular perp",
        "hoop tangential circumferential θθ",
    ),
    ("z zz 3 33", "normal nd n", "axial ax parallel loading"),
)
AXES = {name: i for i, names in enumerate(_AXIS_NAMES) for name in " ".join(names).split()}
SYNONYMS = {name: s.split()[0] for names in _AXIS_NAMES for s in names for name in s.split()}

WORDS = _each("xy yz xz deg nm kev mpa gpa").union(
    QUANTITIES, ERRORS, SIGMAS, DELTAS, RELATIVES, REFERENCES, MACROSCOPIC, FILLERS, AXES
)
# Words that may be run together. Most short ones are left out: "end" is no strain along ND.
JOINABLE = {word for word in WORDS if len(word) > 2} | _each(
    "d e s x y z ε σ δ θ ψ φ xx yy zz xy yz xz rr θθ sd nm"
)

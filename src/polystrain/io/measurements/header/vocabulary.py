"""The words of which the names of columns are made, in lower case and in several languages."""


def _each(text: str) -> set[str]:
    return set(text.split())


MEASURED = ("strain", "d", "energy", "tof", "two_theta", "a", "q")
STRESS_FREE = tuple(f"{quantity}0" for quantity in MEASURED)
DIRECTIONS = ("n1", "psi", "direction", "sin2psi")  # in falling order of precedence
# The angles of an instrument. One of them tilts the direction where a geometry is named.
ANGLES = ("omega", "offset", "chi", "eta", "alpha", "psi0")
TILTS = ("psi", "sin2psi", *ANGLES)
COORDINATES = ("x", "y", "z", "depth", "position")

# Written without spaces or punctuation. Where a name holds two, the first in this list wins.
_SPELLINGS = {
    "sin2psi": "sin2psi sin2ψ sinsqpsi sinsquaredpsi sinpsi2 sinψ2",
    "two_theta": "twotheta tth ttheta 2t theta2",
    "strain": "strain strains eps epsilon ε dehnung gitterdehnung déformation deformação "
    "deformación deformazione деформация ひずみ 应变",
    "tof": "tof timeofflight flighttime",
    "energy": "energy energie énergie energía energia",
    "wavelength": "wavelength lambda λ radiation anode tube target wellenlänge strahlung",
    "half_s2": "halfs2 s2half s2over2",
    "s1": "s1",
    "s2": "s2",
    "young": "young youngs modulus",
    "a": "latticeparameter latticeconstant cellparameter gitterparameter gitterkonstante",
    "d": "dspacing d spacing dspace netzebenenabstand distanciainterplanar",
    "theta": "theta θ",
    "psi": "psi ψ пси tilt kippwinkel",
    "phi": "phi φ samphi azimuth azimut 方位角",
    "poisson": "poisson poissons nu ν v",
    "e": "e",
    "load": "load applied force",
    "stress": "stress",
    "n1": "q1 qx n1 nx",
    "n2": "q2 qy n2 ny",
    "n3": "q3 qz n3 nz",
    "q": "q",
    "hkl": "hkl hkil reflection reflex plane miller millerindices",
    **{index: index for index in "hkil"},
    "phase": "phase",
    "direction": "direction dir axis component richtung",
    "depth": "depth tiefe profondeur profundidad profundidade profondità глубина 深さ 深度 깊이",
    **{axis: f"{axis} v{axis} sam{axis} {axis}t" for axis in "xyz"},
    "position": "position pos distance radius abstand",
    "point": "point spot location specimen sample step punkt messpunkt probe",
    "name": "name label id",
    "peak": "peak",
    "sign": "sign vorzeichen",
}
QUANTITIES = {word: name for name, words in _SPELLINGS.items() for word in words.split()}
# These are common as parts of other names, as in "chi squared", so they count only as the whole.
_WHOLE_NAMES = {
    "omega": "omega ω om incidence ofincidence incident grazing grazingincidence einfallswinkel",
    "offset": "offset omegaoffset ωoffset omegatheta ωθ",
    "chi": "chi χ khi",
    "eta": "eta η",
    "alpha": "alpha α",
    "psi0": "psi0 ψ0 psi=0 beamtilt",
    "phi0": "phi0 φ0 phi=0",
    "width": "fwhm width breadth integralbreadth integralwidth ib fwhmtwotheta twothetafwhm "
    "twothetawidth halfwidth linewidth fullwidthathalfmaximum halbwertsbreite hwb "
    "半価幅 半値幅 半高宽",
}
WHOLE_NAMES = {word: name for name, words in _WHOLE_NAMES.items() for word in words.split()}
AROUND_WHOLE_NAMES = _each("angle sample motor ring detector peak winkel")
# These mean the same among the words of any language.
SYMBOLS = _each("sin2psi sin2ψ twotheta ε λ lambda d ψ psi φ phi hkl")
# Beside a symbol, these make another quantity of it.
OTHERS = _each(
    """
    fwhm width breadth halbwertsbreite breite largeur anchura larghezza ширина 半価幅 半値幅 半高宽
    intensity counts height area background offset shift oscillation range start end stop window
    nominal theory theoretical calc calculated model predicted sim simulated expected diff
    difference mean average avg soll gauge inverse
    """
)

ERRORS = _each(
    """
    error errors err std stdev stddev stderr sd se esd su unc uncert uncertainty u deviation dev
    fehler unsicherheit standardabweichung erreur incertitude errore incertezza erro incerteza
    incertidumbre błąd chyba погрешность погр ошибка 誤差 误差 偏差 오차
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
    coord stage motor stress load force uniaxial ratio modulus corrected winkel bar gemessen
    """
)
ALL_VALUES = _each("all values data unit units are given in")  # of a title that states a unit
SIGNS = {
    **dict.fromkeys(_each("+ plus positive positiv pos"), 1),
    **dict.fromkeys(_each("- minus negative negativ neg"), -1),
}

# What the names of columns that we do not read may hint at.
LIKE_AZIMUTHS = "phi|φ|azim|rot|dir|richt|dreh|orient|ø"
LIKE_ERRORS = r"err|unc|sig|σ|std|esd|varian|weight|\bci\b|confid"
LIKE_RINGS = r"\b(?:eta|η|azim|alpha|α)"
LIKE_FLAGS = r"\b(?:used?\b|include|exclude|reject|status|flag|valid|mask|ok\b|good|bad|skip|ignor)"
LIKE_DETECTORS = r"\bdet|bank"
CRADLES = {"chi": "chi", "χ": "chi", "khi": "chi", "omega": "omega", "ω": "omega"}

# The names of each sample axis; those in one string mean the same direction.
_AXIS_NAMES = (
    ("x xx 1 11", "rd rolling", "longitudinal long longi ld l längs", "radial rad rr"),
    (
        "y yy 2 22",
        "transverse transversal trans tran td t lateral perpendicular perp quer",
        "hoop tangential circumferential circ θθ umfang",
    ),
    ("z zz 3 33", "normal norm nd n", "axial ax parallel loading"),
)
AXES = {name: i for i, names in enumerate(_AXIS_NAMES) for name in " ".join(names).split()}
SYNONYMS = {name: s.split()[0] for names in _AXIS_NAMES for s in names for name in s.split()}

WORDS = _each("xy yz xz deg nm kev mpa gpa").union(
    QUANTITIES, ERRORS, SIGMAS, DELTAS, RELATIVES, REFERENCES, MACROSCOPIC, FILLERS, AXES, SIGNS
)
# Words that may be run together. Most short ones are left out: "end" is no strain along ND.
JOINABLE = {word for word in WORDS if len(word) > 2} | _each(
    "d e s x y z ε σ δ θ ψ φ xx yy zz xy yz xz rr θθ sd nm"
)
# Chinese, Japanese and Korean words, which no spaces set apart.
UNSPACED = sorted(word for word in WORDS | OTHERS if word >= "\u3040")

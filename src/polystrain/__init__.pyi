from .crystal.crystal import Crystal
from .crystal.lattice import Lattice
from .crystal.reflections import Reflection
from .errors import ConvergenceError, InputError, PolystrainWarning
from .fitting.constants.fit import ConstantsFit, fit_constants
from .fitting.measured_decs import MeasuredDECs
from .fitting.measurements import Measurements
from .fitting.stress.fit import fit_stress
from .fitting.stress.result import StressFit
from .io.crystals.library import material, materials
from .io.crystals.read import read_crystal
from .io.fields.voxel_map import read_voxel_map
from .io.fields.vtk import write_vtk
from .io.measurements.diffraction_constants import read_decs
from .io.measurements.read import read_measurements
from .io.samples.sample_file import read_sample, write_crystal
from .io.textures.ebsd.map import EbsdMap
from .io.textures.read import read_ebsd, read_texture
from .mechanics.bounds import hashin_shtrikman
from .mechanics.ellipsoid import Ellipsoid
from .mechanics.eshelby import eshelby_tensor, hill_tensor
from .mechanics.models import MODELS
from .mechanics.phase import Phase
from .plots.distribution import plot_distribution
from .plots.ebsd_map import plot_ebsd_map
from .plots.inverse_pole_figure import plot_inverse_pole_figure
from .plots.pole_figure import plot_pole_figure, plot_strain_pole_figure
from .plots.sin2psi import plot_sin2psi
from .plots.stress.fit import plot_stress
from .plots.young_modulus import plot_young_modulus
from .polycrystal.dec import DEC
from .polycrystal.distribution import Distribution
from .polycrystal.full_field.field import FullField, full_field
from .polycrystal.full_field.voxel_map import VoxelMap
from .polycrystal.sample import Polycrystal, Solution
from .tensors.directions import direction
from .tensors.stiffness import Stiffness
from .texture.averages import conductivity_means, orientation_average, power_mean
from .texture.texture import Texture
from .version import __version__

__all__ = [
    "DEC",
    "MODELS",
    "ConstantsFit",
    "ConvergenceError",
    "Crystal",
    "Distribution",
    "EbsdMap",
    "Ellipsoid",
    "FullField",
    "InputError",
    "Lattice",
    "MeasuredDECs",
    "Measurements",
    "Phase",
    "Polycrystal",
    "PolystrainWarning",
    "Reflection",
    "Solution",
    "Stiffness",
    "StressFit",
    "Texture",
    "VoxelMap",
    "__version__",
    "conductivity_means",
    "direction",
    "eshelby_tensor",
    "fit_constants",
    "fit_stress",
    "full_field",
    "hashin_shtrikman",
    "hill_tensor",
    "material",
    "materials",
    "orientation_average",
    "plot_distribution",
    "plot_ebsd_map",
    "plot_inverse_pole_figure",
    "plot_pole_figure",
    "plot_sin2psi",
    "plot_strain_pole_figure",
    "plot_stress",
    "plot_young_modulus",
    "power_mean",
    "read_crystal",
    "read_decs",
    "read_ebsd",
    "read_measurements",
    "read_sample",
    "read_texture",
    "read_voxel_map",
    "write_crystal",
    "write_vtk",
]

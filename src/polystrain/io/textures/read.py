"""Recognise a texture file by its content, and read it."""

from polystrain.crystal.crystal import Crystal
from polystrain.io.tables import workbook
from polystrain.io.text import PathLike, file_error, read_bytes
from polystrain.io.textures.ebsd.ang import is_ang, read_ang
from polystrain.io.textures.ebsd.ctf import is_ctf, read_ctf
from polystrain.io.textures.ebsd.map import EbsdMap, Points, Scan, ebsd_map
from polystrain.io.textures.mtex import is_mtex, read_mtex
from polystrain.io.textures.options import Options
from polystrain.io.textures.popla import is_popla, read_popla
from polystrain.io.textures.source import Source
from polystrain.io.textures.table import read_orientation_table
from polystrain.io.textures.vpsc import is_vpsc, read_vpsc
from polystrain.provenance import remembering
from polystrain.texture.texture import Texture


@remembering
def read_texture(
    path: PathLike,
    *,
    phase: str | int | None = None,
    crystal: Crystal | None = None,
    angles: str | None = None,
    values: str | None = None,
    convention: str | None = None,
    inverse: bool = False,
    frame: str | None = None,
    block: int | None = None,
) -> Texture:
    """Read an EBSD map, a list of grains or an ODF.

    The file may be EDAX .ang, Oxford .ctf, a VPSC or EPSC list, an MTEX export, a popLA ODF, or
    a table of Euler angles or quaternions. The texture's `description` says what was read.
    Where the file leaves something open, an `InputError` names the keyword that settles it.

    Parameters
    ----------
    path
        The file, which is recognised by its content.
    phase
        The phase of a map or table, by its name or number in the file.
    crystal
        The crystal that the texture is meant for. It picks the phase of a map that has its cell,
        is checked against that cell, and supplies the cell for `frame`.
    angles
        "degrees" or "radians".
    values
        Whether the column after the angles holds a "density" or a "weight".
    convention
        For a table: "bunge", "kocks" or "roe" angles, or "scalar-first" or "scalar-last"
        quaternions.
    inverse
        For a table: whether its rows are the inverses of our orientations, as the quaternions
        of orix are.
    frame
        The crystal frame of the file, if it is not the usual one of its format: "x-along-a"
        (z along c*), "x-along-a-star" (z along c) or "y-along-b-star" (z along c).
    block
        Which texture of a VPSC file, counted from 1. By default the last.
    """
    options = Options(phase, angles, values, convention, bool(inverse), frame, block, crystal)
    content = read_bytes(path)
    if content.startswith((workbook.ZIP, workbook.OLD_EXCEL)):
        return read_orientation_table(path, options)
    source = Source.decoded(path, content)
    if is_mtex(source):
        return read_mtex(source, options)
    if is_popla(source):
        return read_popla(source, options)
    if is_vpsc(source):
        return read_vpsc(source, options)
    if scan := _scan(source, options, positions=False):
        return Points(scan, options).texture(phase, crystal)
    return read_orientation_table(path, options)


@remembering
def read_ebsd(path: PathLike, *, angles: str | None = None, frame: str | None = None) -> EbsdMap:
    """Read an EDAX .ang or Oxford .ctf map, with the position and the phase of each point.

    Unindexed points are dropped and counted. `angles` and `frame` are those of `read_texture`.
    """
    options = Options(angles=angles, frame=frame)
    scan = _scan(Source.decoded(path, read_bytes(path)), options, positions=True)
    if scan is None:
        raise file_error(path, 1, "This is not an EBSD map; give an .ang or a .ctf file.")
    return ebsd_map(scan, options)


def _scan(source: Source, options: Options, *, positions: bool) -> Scan | None:
    reader = read_ctf if is_ctf(source) else read_ang if is_ang(source) else None
    if reader is None:
        return None
    options.allow(source.path, "an EBSD map", "phase", "angles")
    return reader(source, options, positions=positions)

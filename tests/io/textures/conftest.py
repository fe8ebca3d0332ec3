"""Small synthetic files in each format, written with SciPy's rotations and nothing of ours."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import polystrain as ps

CUBIC = "3.6 3.6 3.6 90 90 90"


@dataclass(frozen=True)
class Files:
    folder: Path

    def save(self, content, name="texture.dat"):
        path = self.folder / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def read(self, content, **options):
        return ps.read_texture(self.save(content), **options)

    @staticmethod
    def angles(count=12, seed=0):
        """Bunge angles in degrees, which two decimals hold exactly."""
        turns = Rotation.random(count, random_state=seed)
        return (turns.as_euler("ZXZ", degrees=True) % 360).round(2)

    @staticmethod
    def rows(values, form="{:.2f}", separator=" "):
        return "".join(separator.join(map(form.format, row)) + "\n" for row in values)

    @staticmethod
    def ang(angles, phases=(("Copper", 43, CUBIC),), numbers=0, confidence=0.9):
        head = "# TEM_PIXperUM          1.000000\n#\n"
        for number, (name, code, cell) in enumerate(phases, 1):
            head += f"# Phase {number}\n# MaterialName  \t{name}\n# Formula     \t\n"
            head += f"# Symmetry              {code}\n# LatticeConstants      {cell}\n#\n"
        count = len(angles)
        head += f"# GRID: SqrGrid\n# NCOLS_ODD: {count}\n# NCOLS_EVEN: {count}\n# NROWS: 1\n#\n"
        points = zip(np.radians(angles), *np.broadcast_arrays(range(count), confidence, numbers))  # noqa: B905
        return head + "".join(
            f"{a:9.5f} {b:9.5f} {c:9.5f} {i / 2:12.5f} -1.50000 1506.2 {ci:6.3f} {n:2d} 1 0.530\n"
            for (a, b, c), i, ci, n in points
        )

    @staticmethod
    def ctf(angles, phases=(("Copper", 11, CUBIC),), numbers=1):
        head = "Channel Text File\nPrj\tC:\\maps\\synthetic.cpr\nJobMode\tGrid\n"
        head += f"XCells\t{len(angles)}\nYCells\t1\nPhases\t{len(phases)}\n"
        for name, laue, cell in phases:
            head += "{};{};{}\t{};{};{}".format(*cell.split()) + f"\t{name}\t{laue}\t0\n"
        head += "Phase\tX\tY\tBands\tError\tEuler1\tEuler2\tEuler3\tMAD\tBC\tBS\n"
        points = zip(angles, *np.broadcast_arrays(range(len(angles)), numbers), strict=True)
        return head + "".join(
            f"{n}\t{i / 2:.4f}\t-1.5000\t8\t0\t{a:.4f}\t{b:.4f}\t{c:.4f}\t0.4000\t120\t200\n"
            for (a, b, c), i, n in points
        )

    @staticmethod
    def vpsc(angles, weights=1.0, letter="B"):
        head = f"Synthetic grains\n 1.0 1.0 1.0\nthird title\n{letter} {len(angles)}\n"
        grains = zip(angles, np.broadcast_to(weights, len(angles)), strict=True)
        return head + "".join(f"{a:9.2f}{b:9.2f}{c:9.2f}{w:12.6f}\n" for (a, b, c), w in grains)

    @staticmethod
    def grid(first, tilt, last, step=10):
        """Euler angles from 0 up to and including these ends; the first runs fastest."""
        axes = [np.arange(0, end + 1e-9, step) for end in (last, tilt, first)]
        return np.stack(np.meshgrid(*axes, indexing="ij")[::-1], axis=-1).reshape(-1, 3)

    def mtex(self, angles, density, crystal="m-3m", specimen="1", names="phi1 Phi phi2 value"):
        head = f'% MTEX ODF\n% crystal symmetry: "{crystal}"\n'
        head += f'% specimen symmetry: "{specimen}"\n% {names}\n'
        values = np.column_stack([angles, np.broadcast_to(density, len(angles))])
        return head + self.rows(values, "{:.5f}")

    @staticmethod
    def popla(density, kind="SODB", last=90, step=10):
        """From integers of shape (sections, Phi, along a row)."""
        label = "phi1" if kind[0] == "S" else "phi2"
        return "\n".join(
            f"demo     synthetic\n {kind}{step:5.1f} 90.0{step:5.1f}{last:5.1f} 1 1 2 1 3  100"
            f"     {label}={index * step:5.1f}\n"
            + "".join(" " + "".join(f"{value:4d}" for value in row) + "\n" for row in section)
            for index, section in enumerate(density)
        )


@pytest.fixture
def files(tmp_path):
    return Files(tmp_path)


@pytest.fixture(scope="session")
def voigt():
    """The Voigt stiffness of a crystal with a texture."""
    return lambda crystal, texture: ps.Polycrystal(crystal, texture).solve("voigt").stiffness.voigt


@pytest.fixture(scope="session")
def misfit():
    """The largest angle, in degrees, between a texture's orientations and these Bunge angles."""

    def largest(texture, angles):
        expected = Rotation.from_euler("ZXZ", angles, degrees=True)
        return np.degrees((texture.rotations.inv() * expected).magnitude().max())

    return largest

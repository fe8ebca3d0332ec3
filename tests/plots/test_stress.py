import numpy as np
import pytest

import polystrain as ps

DEC = ps.DEC.from_moduli(young=200, poisson=0.25)
PSI = np.array([0, 20, 30, 40, 50.0])


def fitted(stress, **labels):
    """Uniaxial stresses, each seen at five tilts."""
    strain = np.multiply.outer(stress, 1.25 * np.sin(np.radians(PSI)) ** 2 - 0.25) / 200e3
    data = ps.Measurements(directions=ps.direction(0, PSI), d=1 + strain, error=1e-5, **labels)
    return ps.fit_stress(data, DEC, "uniaxial")


def test_a_scan_is_d_against_sin2psi_with_both_fits_and_residuals():
    top, bottom = ps.plot_stress(fitted(np.array([0, 400.0])), point=1).axes
    assert (top.get_ylabel(), bottom.get_xlabel()) == ("d (Å)", "sin²ψ")
    assert "400 ±" in top.get_title()
    for line in top.lines:
        assert line.get_ydata() == pytest.approx(1 + 2e-3 * (1.25 * line.get_xdata() - 0.25))
    assert len(top.lines) == 3


def test_a_profile_is_drawn_in_order_of_depth():
    fit = fitted(np.array([30.0, 10, 20]), position={"depth (µm)": [3, 1, 2], "x": [6, 2, 4]})
    (axes,) = ps.plot_stress(fit).axes
    assert (axes.get_xlabel(), axes.get_ylabel()) == ("depth (µm)", "stress (MPa)")
    assert axes.lines[0].get_xydata() == pytest.approx(np.array([[1, 10], [2, 20], [3, 30]]))


def test_a_map_has_each_value_in_its_cell_and_a_wild_point_off_the_scale():
    y, x = np.indices((6, 8))
    stress = 10.0 * x - 20 * y
    stress[2, 3] = 3000
    figure = ps.plot_stress(fitted(stress, position={"x (mm)": x, "y (mm)": y}))
    (cells,) = figure.axes[0].collections
    assert np.asarray(cells.get_array()) == pytest.approx(stress, abs=1e-4)
    assert -cells.norm.vmin == cells.norm.vmax < 500
    assert cells.colorbar.ax.get_ylabel() == "MPa"


def test_a_point_that_is_not_there_is_refused():
    with pytest.raises(ps.InputError, match="from 0 to 1"):
        ps.plot_stress(fitted(np.array([1.0, 2])), point=2)


def test_noise_about_zero_stays_pale_on_a_map():
    x, y = np.mgrid[:6, :5]
    strain = np.random.default_rng(0).normal(0, 1e-5, (6, 5, 3))
    data = ps.Measurements(
        directions=np.eye(3), strain=strain, error=1e-5, position={"x": x, "y": y}
    )
    fit = ps.fit_stress(data, ps.DEC.from_moduli(young=200, poisson=0.3))
    _, top = ps.plot_stress(fit).axes[0].collections[0].get_clim()
    assert top > 2 * np.abs(fit.stress[..., 0, 0]).max()

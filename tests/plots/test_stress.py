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


def map_of(x, y, names):
    x, y = np.meshgrid(np.asarray(x, dtype=float), np.asarray(y, dtype=float))
    return ps.plot_stress(fitted(100 + x, position=dict(zip(names, (x, y), strict=True))))


def inches_a_unit(figure):
    figure.draw_without_rendering()
    origin, corner = figure.axes[0].transData.transform([(0, 0), (1, 1)])
    return (corner - origin) / figure.dpi


@pytest.mark.parametrize(
    ("x", "y", "names", "ratio"),
    [
        (range(0, 100, 5), range(4), ("x (mm)", "y (mm)"), 1),
        (range(3), range(40), ("x", "z"), 1),
        (range(5), range(0, 900, 100), ("x (mm)", "depth (µm)"), 1000),
    ],
)
def test_a_millimetre_is_as_long_across_a_map_as_up(x, y, names, ratio):
    across, up = inches_a_unit(map_of(x, y, names))
    assert across / up == pytest.approx(ratio)


def test_a_map_that_is_too_thin_for_equal_scales_says_so():
    figure = map_of(range(0, 50, 10), range(0, 50, 10), ("x (mm)", "depth (µm)"))
    assert figure.get_suptitle().startswith("Not to scale")
    assert map_of(range(5), range(20, 900, 200), ("x (mm)", "T (K)")).axes[0].get_aspect() == "auto"


def test_the_panels_of_a_weld_are_stacked():
    x, y = np.mgrid[:30, :3]
    strain = 1e-5 * np.stack([x, y, x + y], axis=-1)
    position = {"x (mm)": x, "y (mm)": y}
    data = ps.Measurements(directions=np.eye(3), strain=strain, error=1e-5, position=position)
    panels = ps.plot_stress(ps.fit_stress(data, DEC)).axes[:3]
    assert [axes.get_subplotspec().get_geometry()[:2] for axes in panels] == [(3, 1)] * 3


def test_a_map_accounts_for_each_point_that_it_does_not_show():
    x, y = np.array([[0, 1, 2, 0, 1, 2, 2, np.nan], [0, 0, 0, 1, 1, 1, 1, 1]])
    stress = np.array([10, np.nan, 30, 40, 50, 60, 70, 80])
    figure = ps.plot_stress(fitted(stress, position={"x (mm)": x, "y (mm)": y}))
    assert figure.get_suptitle().splitlines() == [
        "Not drawn, for want of a coordinate: 1 of 8 points",
        "Hidden by later points at the same place: 1 of 7",
        "× measured, but not determined",
    ]
    assert figure.axes[0].lines[0].get_xydata().tolist() == [[1, 0]]

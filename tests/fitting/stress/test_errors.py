import numpy as np
import pytest

import polystrain as ps

SCANS = 20_000
SAMPLING = 4 * np.sqrt(0.68 * 0.32 / SCANS)
ERRORS = np.tile([3, 2, 1.5, 1, 1.5, 2, 3], 3) * 1e-5
ROWS, COLUMNS = [0, 1, 2, 1, 0, 0], [0, 1, 2, 2, 2, 1]


def coverage(value, error, truth):
    return np.mean(np.abs(value - truth) < error, axis=0)


@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize(
    ("state", "d0"),
    [
        ("triaxial", "known"),
        ("triaxial", "uncertain"),
        ("plane-shear", "known"),
        ("plane-shear", "uncertain"),
        ("plane-shear", "fitted"),
    ],
)
def test_one_sigma_holds_the_truth_68_per_cent_of_the_time(steel, state, d0, stated):
    rng = np.random.default_rng(1)
    stress = steel.tensor(300, -150, 80 * (state == "triaxial"), 25, -40, 60)
    error = ERRORS if stated else 2e-5
    d = rng.normal(steel.d(stress), error, (SCANS, 21))
    given = {
        "known": {"d0": steel.d0},
        "uncertain": {"d0": rng.normal(steel.d0, 2e-5, (SCANS, 1)), "d0_error": 2e-5},
        "fitted": {},
    }
    fit = steel.fit(state, d=d, error=error if stated else None, **given[d0])

    deviator = stress - np.trace(stress) / 3 * np.eye(3)
    held = [
        *coverage(fit.stress, fit.error, stress)[fit.error[0] > 0],
        *coverage(fit.principal, fit.principal_error, np.linalg.eigvalsh(stress)[::-1]),
        coverage(fit.von_mises, fit.von_mises_error, np.sqrt(1.5 * np.sum(deviator**2))),
        coverage(fit.sin2psi[0].stress, fit.sin2psi[0].stress_error, 300 - stress[2, 2]),
        coverage(fit.sin2psi[0].shear, fit.sin2psi[0].shear_error, -40),
        *([] if d0 == "known" else coverage(fit.d0, fit.d0_error, steel.d0)),
    ]
    assert held == pytest.approx([0.6827] * len(held), abs=SAMPLING)


@pytest.mark.parametrize("d0_error", [0, 1e-4])
def test_covariance_is_that_of_generalised_least_squares(steel, d0_error):
    strain = np.random.default_rng(2).normal(steel.strain(steel.tensor(300, -150, s12=60)), ERRORS)
    fit = steel.fit("plane", strain=strain, error=ERRORS, d0_error=d0_error)
    design, weight = steel.design()[:, [0, 1, 5]], np.linalg.inv(np.diag(ERRORS**2) + d0_error**2)
    covariance = np.linalg.inv(design.T @ weight @ design)
    stress = covariance @ design.T @ weight @ strain
    residuals = strain - design @ stress
    assert fit.stress[ROWS, COLUMNS][[0, 1, 5]] == pytest.approx(stress)
    assert fit.covariance[np.ix_([0, 1, 5], [0, 1, 5])] == pytest.approx(covariance)
    assert not fit.covariance[2:5].any()
    assert fit.error[ROWS, COLUMNS] ** 2 == pytest.approx(np.diag(fit.covariance))
    assert fit.degrees_of_freedom == 18
    assert fit.reduced_chi_square == pytest.approx(residuals @ weight @ residuals / 18)
    if not d0_error:
        assert fit.residuals == pytest.approx(residuals)


@pytest.mark.parametrize("repeats", [1, 100])
@pytest.mark.parametrize("error", [None, 1e-7])
def test_an_error_in_d0_is_hydrostatic_and_does_not_average_away(steel, repeats, error):
    rows = {"directions": np.tile(steel.directions, (repeats, 1)), "d": steel.d0, "error": error}
    wrong = steel.fit(**rows, d0=steel.d0 / (1 + 1e-4))
    assert wrong.stress == pytest.approx(52.5 * np.eye(3), abs=1e-6)
    doubted = steel.fit(**rows, d0=steel.d0, d0_error=1e-4 * steel.d0)
    assert doubted.error == pytest.approx(52.5 * np.eye(3), abs=0.05)
    assert doubted.covariance[:3, :3] == pytest.approx(np.full((3, 3), 52.5**2), rel=1e-4)
    assert doubted.combination(np.diag([1, 0, -1]))[1] < 0.05


def test_each_d0_has_an_error_of_its_own(steel):
    """Three directions, as at a neutron source: with one d0, and with a d0 for each."""
    rows = {"directions": np.eye(3), "d": 1.17, "error": 1e-9, "d0_error": 1.17e-4}
    assert steel.fit(**rows, d0=1.17).error[0, 0] == pytest.approx(52.5, rel=1e-3)
    apart = steel.fit(**rows, d0=[1.17, 1.17001, 1.17002])
    lame = 210e3 / 1.3 / 0.4 * np.array([0.7, 0.3, 0.3])
    assert apart.error[0, 0] == pytest.approx(1e-4 * np.linalg.norm(lame), rel=1e-3)


@pytest.mark.parametrize("d0_error", [0, 2e-4])
def test_errors_that_are_far_too_small_give_way_to_the_scatter(steel, d0_error):
    rng, stress = np.random.default_rng(3), steel.tensor(300, -150, 80, 25, -40, 60)
    strain = rng.normal(steel.strain(stress), 10 * ERRORS, (SCANS, 21))
    strain += rng.normal(0, d0_error, (SCANS, 1))
    with pytest.warns(ps.PolystrainWarning, match="scatter more than their errors"):
        fit = steel.fit(strain=strain, error=ERRORS, d0_error=d0_error)
    assert fit.reduced_chi_square.mean() == pytest.approx(100, rel=0.02)
    assert fit.error_factor.mean() == pytest.approx(10, rel=0.03)
    assert coverage(fit.stress, fit.error, stress) == pytest.approx(0.6827, abs=SAMPLING)


def test_a_map_tells_of_small_errors_that_few_of_its_points_can_show(steel):
    strain = np.random.default_rng(7).normal(0, 2e-5, (500, 3))
    with pytest.warns(ps.PolystrainWarning, match="other points stand as stated"):
        steel.fit("plane", directions=np.eye(3), strain=strain, error=1e-5)


def test_an_error_floor_keeps_tiny_errors_from_ruling(steel):
    rng, stress = np.random.default_rng(4), steel.tensor(300, -150, s12=60)
    error = 10 ** rng.uniform(-7.5, -5, (SCANS, 21))
    d = rng.normal(steel.d(stress), np.hypot(error, 1e-4 * steel.d0))
    with pytest.warns(ps.PolystrainWarning) as caught:
        steel.fit("plane", d=d[:50], error=error[:50])
    assert "Give an error floor" in str(caught[-1].message)
    for given in (error, None):
        fit = steel.fit("plane", d=d, error=given, options={"error_floor": 1e-4})
        assert fit.reduced_chi_square.mean() == pytest.approx(1, abs=0.02)
        held = coverage(fit.stress, fit.error, stress)[:2, :2]
        assert held == pytest.approx(0.6827, abs=SAMPLING)


def test_without_errors_or_spare_rows_no_error_is_claimed(steel):
    fit = steel.fit(directions=np.eye(3), strain=[1e-3, -3e-4, -3e-4])
    assert np.diag(fit.stress) == pytest.approx([210, 0, 0], abs=1e-9)
    assert np.isnan([*fit.error.ravel(), fit.reduced_chi_square, fit.error_factor]).all()


def test_rows_with_a_failed_error_or_no_d0_are_left_out_aloud(steel):
    stress, error, d0 = steel.tensor(300, -150), ERRORS.copy(), np.full(21, steel.d0)
    d = steel.d(stress)
    d[:4], error[:4] = 1.175, [0, np.nan, np.inf, 1e-15]
    with pytest.warns(ps.PolystrainWarning, match="4 of 21 rows are left out: their error"):
        fit = steel.fit(d=d, error=error, d0=d0)
    assert fit.stress == pytest.approx(stress, abs=1e-6)
    assert fit.used.tolist() == [False] * 4 + [True] * 17
    d0[:4] = np.nan
    with pytest.warns(ps.PolystrainWarning, match="4 of 21 rows are left out: their d0"):
        assert steel.fit(d=d, d0=d0).stress == pytest.approx(stress, abs=1e-6)


@pytest.mark.filterwarnings("ignore:The rows scatter")
@pytest.mark.parametrize("stated", [True, False])
@pytest.mark.parametrize("bad", [[5], [5, 8, 16]])
def test_outliers_are_flagged_and_left_out_only_on_request(steel, stated, bad):
    d = np.random.default_rng(5).normal(steel.d(steel.tensor(300, -150)), 2e-5)
    d[bad] += 6e-4
    error = 2e-5 if stated else None
    kept = steel.fit("plane", d=d, error=error)
    assert np.flatnonzero(kept.outliers).tolist() == bad
    assert kept.used.all()
    dropped = steel.fit("plane", d=d, error=error, options={"drop_outliers": True})
    assert (dropped.outliers == kept.outliers).all()
    assert dropped.residuals[bad] == pytest.approx(6e-4 / steel.d0, rel=0.1)
    without = steel.fit("plane", d=np.where(kept.outliers, np.nan, d), error=error)
    assert dropped.stress == pytest.approx(without.stress)
    # The errors of d become strains by the first guess of d0, which is good to the strain.
    assert dropped.error == pytest.approx(without.error, rel=1e-3)


@pytest.mark.parametrize("stated", [True, False])
def test_sound_scans_rarely_have_an_outlier(steel, stated):
    strain = np.random.default_rng(6).normal(0, 2e-5, (4000, 21))
    assert steel.fit(strain=strain, error=2e-5 if stated else None).outliers.any(1).mean() < 0.02

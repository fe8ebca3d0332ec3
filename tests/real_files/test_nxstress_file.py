import numpy as np
import pytest

import polystrain as ps


def test_a_scan_of_id15_needs_the_angle_of_one_of_its_two_detectors(data):
    path = data / "measured" / "id15_NXstress.h5"
    with pytest.raises(ps.InputError, match=r"7\.558844 deg.*7\.493272 deg.*two_theta=DEGREES"):
        ps.read_measurements(path)
    scan = ps.read_measurements(path, values={"two_theta": 7.5588})
    assert scan.position["x"].tolist() == [-2.45, -2, -1, 0, 1, 2, 2.45]
    assert scan.directions == pytest.approx(np.tile([-0.0659, 0.9978, -0.0073], (7, 1)), abs=1e-4)
    assert scan.d[0] == pytest.approx(12.39842 / 140.34659 / (2 * np.sin(np.radians(3.7794))))
    assert scan.error[0] / scan.d[0] == pytest.approx(0.00450463 / 140.34659)
    assert str(scan.peaks[0].hkl) == "311"

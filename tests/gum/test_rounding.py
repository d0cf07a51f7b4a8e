import pytest

from metro.gum.rounding import round_result, tenths


@pytest.mark.parametrize(
    ("value", "uncertainty", "expected"),
    [
        (2.675, 0.11, ("2.68", "0.11")),
        (531.7, 42.6, ("532", "43")),
        (1.2345, 0.0996, ("1.23", "0.10")),
        (-0.0004, 0.12, ("0.00", "0.12")),
        (12345, 432, ("12350", "430")),
        (1, 2, ("1.0", "2.0")),
    ],
)
def test_ilac_p14_rounding(value, uncertainty, expected):
    assert tuple(f"{each:f}" for each in round_result(value, uncertainty)) == expected


def test_temperatures_round_alike():
    assert [tenths(273.15 + celsius) for celsius in (400, 1400)] == ["673.2", "1673.2"]

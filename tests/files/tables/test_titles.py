"""Titles as instruments and people write them."""

import pytest

from metro.files.tables.titles import is_unit, title_of


@pytest.mark.parametrize(
    ("text", "name", "unit"),
    [
        ("Temp (°C)", "temperature", "°C"),
        ("##Temp./°C", "temperature", "°C"),
        ("T / K", "temperature", "K"),
        ("temp_C", "temperature", "C"),
        ("Temperature/K (sample)", "temperature_sample", "K"),
        ("t_in_ms", "t", "ms"),
        ("Time, s", "time", "s"),
        ("diffusivity_mm2_s", "diffusivity", "mm2/s"),
        ("Diffusivity (mm²/s) (Cowan)", "diffusivity_cowan", "mm^2/s"),
        ("Cp(1)/(J/(g*K))", "cp_1", "J/(g*K)"),
        ("Cp/J/(g K)", "heat_capacity", "J/(g K)"),
        ("Heat Capacity (Normalized) (J/(g.°C))", "heat_capacity_normalized", "J/(g.°C)"),
        ("dL/L0 (%)", "strain", "%"),
        ("ΔL/L/ppm", "strain", "ppm"),
        ("dL/Lo", "strain", ""),
        ("U (k=2) / %", "u", "%"),
        ("Signal (a.u.)", "signal", "a.u."),
        ("Diffusivity mm2/s", "diffusivity", "mm2/s"),
        ("Th.Diff. in cm2/s", "diffusivity", "cm2/s"),
        ("dL/Lo(1)", "strain", ""),
        ("(L-L0)/L0 [-]", "strain", ""),
        ("ΔL/L293 (%)", "strain", "%"),
        ("Analog in", "analog_in", ""),
        ("Pyrometer 900 nm", "pyrometer_900_nm", ""),
        ("Probe x10 (V)", "probe_x10", "V"),
        ("Channel C", "channel_c", ""),
    ],
)
def test_a_title_gives_its_name_and_its_unit(text, name, unit):
    title = title_of(text)
    assert (title.name, title.unit) == (name, unit)


@pytest.mark.parametrize(
    "text", ["Time (s) x10^-3", "Time [s] *1e-3", "Time (s) (x1000)", "Time x 1000 (s)", "a (cm2/s) x 10"]
)
def test_a_factor_beside_the_unit_is_never_dropped(text):
    assert not is_unit(title_of(text).unit)

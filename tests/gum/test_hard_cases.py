"""Cases that other tools get wrong, as budget files, by both linear propagation and Monte Carlo."""

import copy

import pytest
from pytest import approx
from support import ROOT, budget_file, read

import metro
from metro import Budget, InputError, type_b

ONE = "{ value = 0, standard = 1 }"
FLAT = '{ value = 0, standard = 1, distribution = "rectangular" }'


def r(first, second, value):
    return f'\n[[correlations]]\nbetween = ["{first}", "{second}"]\nr = {value}\n'


@pytest.mark.parametrize(
    ("model", "inputs", "unit", "value", "linear", "sampled"),
    [
        ("x", "x = { readings = [9, 10, 11, 10, 9, 11], sources.b = { standard = 1 } }", None, 10, 1.0646, 1.106),
        (
            "x",
            "x.sources = { a = { readings = [9, 10, 11, 10, 9, 11] }, b = { standard = 1 } }",
            None,
            10,
            1.0646,
            1.106,
        ),
        (
            "x + p + q",
            f"x = {{ value = 0, sources = {{ a.standard = 1, b.standard = 1 }} }}\n"
            f"p = {ONE}\nq = {ONE}" + r("p", "q", 0.001),
            None,
            0,
            2.0005,
            2.0005,
        ),
        (
            "x - p",
            f"x = {{ value = 0, sources = {{ a.standard = 3, b.half_width = {4 * 3**0.5} }} }}\np = {ONE}"
            + r("x", "p", 0.5),
            None,
            0,
            21**0.5,
            21**0.5,
        ),
        ("a - b", f"a = {FLAT}\nb = {FLAT}" + r("a", "b", 0.9), None, 0, 0.44721, 0.44721),
        ("a - b", f"a = {FLAT}\nb = {FLAT}" + r("a", "b", 1), None, 0, 0, 0),
        ("a + b", f"a = {ONE}\nb = {ONE}" + r("a", "b", -1), None, 0, 0, 0),
        (
            "a - b",
            "a = { value = 1, standard = 1e-35 }\nb = { value = 1, standard = 1e-35 }\n"
            "c = { value = 1, standard = 3e4 }" + r("a", "b", 0.98),
            None,
            0,
            2e-36,
            2e-36,
        ),
        ("x", 'x = { value = -20, standard = "1 %" }', None, -20, 0.2, 0.2),
        ("sin(θ)", '"θ" = { value = "30°", standard = "2°" }', None, 0.5, 0.03023, 0.03023),
        ("t", 't = { value = "25 °C", standard = "0.5 °C" }', "K", 298.15, 0.5, 0.5),
        ("a - b", 'a = { value = "25 °C", standard = "0.5 °C" }\nb = { value = "20 °C" }', "°C", 5, 0.5, 0.5),
        ("(a + b)/2", 'a = { value = "25 °C", standard = "1 K" }\nb = { value = "21 °C" }', "°C", 23, 0.5, 0.5),
        (
            "lambda/(密度*E)",
            'lambda = { value = 6, standard = "1 %" }\n"密度" = { value = 2, standard = "1 %" }\n'
            'E = { value = 3, standard = "1 %" }',
            None,
            1,
            0.01732,
            0.01732,
        ),
        ("sqrt(c) + x", "c = { value = 0 }\nx = { value = 1, standard = 0.1 }", None, 1, 0.1, 0.1),
        ("sqrt(c) + x", "c = { value = 0, standard = 0 }\nx = { value = 1, standard = 0.1 }", None, 1, 0.1, 0.1),
        ("a + a", 'a = { value = "10 dB", standard = "0.1 dB" }', "dB", 20, 0.2, 0.2),
        ("a", 'a = { value = 45, unit = "%", standard = 1 }', "%", 45, 1, 1),
        ("a", 'a = { value = "10 V", standard = "5 uV/V" }', "uV", 1e7, 50, 50),
        ("10**x", "x = { value = 2, standard = 0.01 }", None, 100, 2.3026, 2.3026),
        ("-x² + 2^-1^2 × 2", "x = { value = 3, standard = 0.01 }", None, -8, 0.06, 0.06),
    ],
)
def test_linear_and_monte_carlo(tmp_path, model, inputs, unit, value, linear, sampled):
    budget = read(budget_file(tmp_path, model, inputs, unit))["y"]
    assert budget.value == approx(value)
    assert budget.standard_uncertainty == approx(linear, rel=2e-4, abs=0)
    assert all("No model uses" in warning for warning in budget.warnings)
    run = budget.monte_carlo()
    assert run.standard_uncertainty == approx(sampled, rel=0.006, abs=0 if sampled else 1e-7)
    assert run.mean == approx(value, abs=0.02 * linear + 1e-9)


@pytest.mark.parametrize(
    ("model", "inputs", "cause"),
    [
        (
            "a + b + c",
            f"a = {ONE}\nb = {ONE}\nc = {ONE}" + r("a", "b", 0.9) + r("a", "c", 0.9) + r("b", "c", -0.9),
            "'a', 'b', 'c'",
        ),
        ("a + b", f"a = {ONE}\nb = {ONE}" + r("a", "b", 1.5), "'a', 'b' is 1.5"),
        ("a", f"a = {ONE}" + r("a", "z", 0.5), "'z' is not an input"),
        ("length + widht", f"length = {ONE}\nwidth = {ONE}", "'widht' is not defined; did you mean 'width'"),
        ("sqrt(c) + 1", "c = { value = 0, standard = 0.1 }", "with respect to 'c'"),
        ("1/a", f"a = {ONE}", "1 / 0 has no finite real value"),
        ("a + b", 'a = { value = "1 m" }\nb = { value = "1 s" }', "cannot add"),
        ("exp(a)", 'a = { value = "1 m" }', "exp takes a pure number"),
        ("a + b", 'a = { value = "25 °C" }\nb = { value = "0.1 °C" }', "write corrections in K"),
        ("a", 'a = { value = "30°", standard = 2 }', "needs a unit"),
        ("a", "a = { value = 1, k = 2 }", "no uncertainty for it"),
        ("a", 'a = { value = 1, half_width = 1, distribution = "trapezoidal" }', "beta"),
        ("a", 'a = { value = "20 dBm" }', "logarithmic"),
        ("a", 'a = { value = "60 rpm" }', "factor of 2π"),
        ("2 a", f"a = {ONE}", "an operator, such as"),
        ("__import__('os').getcwd()", "", "is expected"),
        ("a.real", f"a = {ONE}", "is expected"),
        ("9^9^9^9", "", "no finite real value"),
        ("(" * 3000 + "1" + ")" * 3000, "", "nested deeper"),
        ("-" * 3000 + "1", "", "nested deeper"),
        ("1+" * 100_000 + "1", "", "10000"),
        ("y + 1", "", "in a circle: y → y"),
        ("a", '[intermediates]\na.model = "b"\nb.model = "a"', "in a circle"),
        ("a", 'a = { budget = "budget.toml" }', "cite each other in a circle"),
        ("x0", "".join(f"x{n} = {ONE}\n" for n in range(2001)), "limit of 2,000"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals(tmp_path, model, inputs, cause):
    with pytest.raises(InputError, match=cause):
        read(budget_file(tmp_path, model, inputs))


def test_first_order_failure_is_said(tmp_path):
    with pytest.warns(metro.MetroWarning, match="First-order"):
        budget = metro.read_budgets(budget_file(tmp_path, "x^2", "x = { value = 0, standard = 0.1 }"))["y"]
    run = budget.monte_carlo()
    assert (run.mean, run.standard_uncertainty) == approx((0.01, 0.01414), rel=0.01)
    assert run.validated is False
    assert "far too narrow" in run.verdict


@pytest.mark.parametrize(
    ("model", "inputs", "words"),
    [
        ("a", f"a = {ONE}\nforgotten = {ONE}", "No model uses forgotten"),
        ("t + c", 't.value = "300 K"\nc = { value = "0 °C", standard = "1 K" }', "0 °C is taken as 273.15 K"),
    ],
)
def test_likely_slips_warn(tmp_path, model, inputs, words):
    with pytest.warns(metro.MetroWarning, match=words):
        metro.read_budgets(budget_file(tmp_path, model, inputs))


def test_correlation_survives_another_file(tmp_path):
    (tmp_path / "area.toml").write_text(
        'format = 1\nmeasurands.A.model = "L^2"\ninputs.L = { value = 2, standard = 0.02, dof = 5 }'
    )
    budget = read(budget_file(tmp_path, "A/L", 'A = { budget = "area.toml" }\nL = { budget = "./AREA.toml" }'))["y"]
    assert (budget.standard_uncertainty, budget.dof) == approx((0.02, 5))
    assert budget.monte_carlo(200_000).standard_uncertainty == approx(0.02 * (5 / 3) ** 0.5, rel=0.02)  # t
    inputs = 'V = { budget = "H2" }\nI = { budget = "H2" }'.replace("H2", (ROOT / "budgets/gum-h2.toml").as_posix())
    assert read(budget_file(tmp_path, "V/I", inputs))["y"].standard_uncertainty == approx(0.23634, abs=5e-6)


def test_a_long_chain_of_files_is_refused_and_shared_terms_do_not_explode(tmp_path):
    for number in range(30):
        (tmp_path / f"{number}.toml").write_text(
            f'format = 1\nmeasurands.y.model = "x"\ninputs.x.budget = "{number + 1}.toml"'
        )
    with pytest.raises(InputError, match="deeper than the limit of 20"):
        read(tmp_path / "0.toml")
    x = type_b("x", 1, standard=1e-6)
    for _ in range(150):
        x = (x * x) ** 0.5
    assert Budget(x).standard_uncertainty == approx(1e-6)
    assert Budget(x).monte_carlo(20_000).standard_uncertainty == approx(1e-6, rel=0.03)


@pytest.mark.parametrize(
    ("model", "first", "second"),
    [("a - b", "293.25 K", "293.15 K"), ("a - b", "20.1 °C", "293.15 K"), ("a / b", "4100 uV", "41 uV/K")],
)
def test_a_difference_reported_in_celsius_is_refused(tmp_path, model, first, second):
    path = budget_file(tmp_path, model, f'a.value = "{first}"\nb.value = "{second}"', "°C")
    with pytest.raises(InputError, match="a difference or a temperature"):
        read(path)


def test_a_copy_keeps_its_errors():
    a = type_b("a", 0, standard=1)
    assert Budget(copy.deepcopy(a) + a).standard_uncertainty == 2

"""Every public name says what it takes and gives, with an example that runs."""

import doctest
import inspect
import shutil

import pytest
from support import ROOT, campaign

import metro
from metro import contributions

METHODS = {
    metro.FlashBudget: ("nmij", "measured", "add", "replace", "evaluate", "fit"),
    metro.Result: ("diffusivity", "covariance", "write", "plot"),
    metro.Campaign: ("replace",),
    metro.Budget: ("monte_carlo", "correlation"),
}
PUBLIC = {name: getattr(metro, name) for name in metro.__all__ if name != "__version__"}
PUBLIC |= {name: getattr(contributions, name) for name in contributions.__all__}
PUBLIC |= {f"{cls.__name__}.{name}": getattr(cls, name) for cls, names in METHODS.items() for name in names}


@pytest.mark.parametrize("name", PUBLIC)
def test_its_example_runs(name, tmp_path, monkeypatch):
    campaign(tmp_path)
    shutil.copytree(ROOT / "budgets", tmp_path / "budgets")
    monkeypatch.chdir(tmp_path)
    example = doctest.DocTestParser().get_doctest(PUBLIC[name].__doc__, {}, name, None, 0)
    failed, tried = doctest.DocTestRunner().run(example)
    assert tried and not failed


@pytest.mark.parametrize(
    "name", [name for name, public in PUBLIC.items() if inspect.isfunction(public) or inspect.ismethod(public)]
)
def test_a_function_names_its_arguments_and_its_result(name):
    text = PUBLIC[name].__doc__
    arguments = set(inspect.signature(PUBLIC[name]).parameters) - {"self", "positional"}
    assert "Returns:" in text
    assert not [argument for argument in arguments if argument not in text.partition("Args:")[2]]

from pytest import approx

from metro import Budget, type_b
from metro.gum.budget import propagation_of
from metro.gum.budget_table import Link, links_between, subtotals_last, table_lines
from metro.languages import Phrase


def test_a_subtotal_stands_before_its_parts_or_after_them():
    inner = Budget(type_b("a", 0, standard=3) + type_b("b", 0, standard=4), name="inner")
    lines = table_lines(Budget(inner.result - type_b("c", 0, standard=12)), "")
    assert [(line.name, line.parent) for line in lines] == [("inner", None), ("a", 0), ("b", 0), ("c", None)]
    assert [line.contribution for line in lines] == approx([5, 3, 4, -12])
    assert [line.name for line in subtotals_last(lines)] == ["a", "b", "inner", "c"]


def test_correlated_sources_of_one_name_share_a_line_unless_set_apart():
    first, second = type_b("x", 0, standard=3), type_b("x", 0, standard=4)
    budget = Budget(first + second, correlations=[(first, second, 1)])
    assert [line.magnitude for line in table_lines(budget, "")] == approx([7])
    apart = table_lines(budget, "", correlated_apart=True)
    assert [line.magnitude for line in apart] == approx([3, 4])
    assert links_between(apart, propagation_of(budget).correlations) == [Link(0, 1, 1.0, None)]


def test_a_phrase_stays_a_phrase():
    name = Phrase("budget.measurement")
    (line,) = table_lines(Budget(type_b(name, 0, standard=1)), "")
    assert line.name is name

import re
from xml.etree import ElementTree

import pytest

import cellmodels
from cellmodels.core.registry import model_names
from cellmodels.views.drawing import view_of
from cellmodels.views.wording import figure
from cellmodels.views.words import describe
from tests.cellmodels.views.plants import DESIGN, PLAIN, PLANT


def words_for(instance, method):
    return describe(instance, cellmodels.solve(instance, method))


def test_a_design_in_words():
    def method(instance, run):
        run.bound(0.8)
        return DESIGN

    assert re.sub(r"took \S+ s", "took T s", words_for(PLANT, method)).splitlines() == [
        "shop: 3 machines, 3 parts, model grouping",
        "This design is feasible, but not proven to be the best.",
        "Objective: 0.66666667 (more is better)",
        "Nothing can be above 0.8: a gap of 20 %.",
        "The solve took T s.",
        "",
        "Cell 1",
        "  Machines: saw, drill",
        "  Parts:    a, c",
        "",
        "Cell 2",
        "  Machines: mill",
        "  Parts:    b",
        "",
        "Work outside the part's own cell: 1 exceptional element",
        "  c goes to mill",
        "",
        "Breakdown",
        "  grouping efficacy     0.666667",
        "  exceptional elements         1",
        "  voids inside cells           1",
        "  cells                        2",
    ]


def test_a_model_without_a_view_shows_its_fields():
    words = words_for(PLAIN, lambda instance, run: {"order": ["saw", "mill"]})
    assert 'order: ["saw", "mill"]' in words
    assert "set up cost  1,234.5" in words


def test_a_failure_gives_its_reason_and_traceback():
    words = words_for(PLANT, lambda instance, run: 1 / 0)
    assert "ended in an error.\nReason: ZeroDivisionError" in words
    assert "Traceback" in words
    assert "no design was found, though one may exist" in words_for(PLANT, lambda instance, run: None)


@pytest.mark.parametrize("model", model_names())
def test_every_model_is_described_and_drawn(model):
    instance = cellmodels.generate(model, machines=5, parts=5)
    result = cellmodels.solve(instance, "heuristic", iterations=5, time_limit=300)
    words, view = describe(instance, result), view_of(instance, result.design)
    families = re.findall(r"P\d+", "".join(re.findall(r"Parts: .*", words)))
    assert sorted(families) == sorted(part.name for part in instance.parts)
    assert set(view.terms) <= set(result.components)
    assert ("The front" in words) == bool(result.front)
    pictures = cellmodels.draw(instance, result.to_dict()["design"]).pictures
    assert pictures
    assert all(ElementTree.fromstring(text).tag.endswith("svg") for text in pictures.values())


def test_a_front_is_listed_and_the_breakdown_is_that_of_its_first_design():
    instance = cellmodels.generate("pareto_layout", machines=8, parts=10)
    result = cellmodels.solve(instance, "exact", time_limit=300)
    words = describe(instance, result)
    assert len(result.front) > 1
    for number, point in enumerate(result.front, 1):
        assert re.search(" +".join([str(number), *map(figure, point)]), words)
    assert re.search(f"handling cost +{figure(result.front[0][1])}\n", words)


@pytest.mark.parametrize(
    ("value", "text"),
    [(-0.0, "0"), (100, "100"), (12345678.9, "12,345,679"), (0.1 + 0.2, "0.3"), (-2.5e-7, "-2.5e-07")],
)
def test_figures(value, text):
    assert figure(value) == text

"""The page in a real browser. Every test also fails on a console error or a request."""

import pytest

import cellmodels
from runner.report import write_report
from runner.report.page import details, outputs
from tests.runner.lab import PATIENCE
from tests.runner.report.browser import column, drawn
from tests.runner.report.journals import HOSTILE, Study, failed, found


@pytest.fixture
def visit(browser):
    page, trouble = browser.new_page(), []
    page.set_default_timeout(1000 * PATIENCE)
    page.on("console", lambda message: message.type == "error" and trouble.append(message.text))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("request", lambda request: request.is_navigation_request() or trouble.append(request.url))

    def opened(file):
        page.goto(file.as_uri())
        return page

    yield opened
    page.close()
    assert trouble == []


@pytest.fixture(scope="module")
def report(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    with Study(folder, ["rank_order", "slow", "quick"]) as study:
        study.solve(cellmodels.generate("grouping", machines=5, parts=7, name="real"), "rank_order")
        for number in range(12):
            row = {"machines": 4 if number < 8 else 40}
            study.add(f"i{number}", "slow", found(100 + number, 5, bound=90), row=row)
            study.add(f"i{number}", "quick", found(99, 1), row=row)
        crash = failed(message="KeyError: 'M9'", log='Traceback\n  File "mine.py", line 3')
        study.add("i0", "slow", crash, seed=1)
        for method, front in (("slow", [(1, 9), (5, 2)]), ("quick", [(1, 9), (3, 4)])):
            for name in ("f1", "f2"):
                study.add(name, method, found(7, front=front, sense="max"), row={"model": "absent.FRONTS"})
    return write_report([folder], folder, paper=False)


def test_filters_narrow_tables_and_charts(visit, report):
    page = visit(report)
    assert "quick finds the best designs" in page.locator("#answer h2").all_inner_texts()
    assert set(column(page, "methods", "Model")) == {"absent.FRONTS", "absent.MODEL", "grouping"}
    colours = drawn(page, page.locator("#pareto figure"))
    page.select_option("#pareto select", "f2")
    assert drawn(page, page.locator("#pareto figure")) == colours

    page.select_option("#model", "absent.MODEL")
    assert page.locator("#size option").all_inner_texts() == ["All sizes", "4×5", "40×5"]
    assert (len(column(page, "solves", "Seed")), column(page, "wilcoxon", "Instances")) == (25, ["12"] * 2)
    assert page.locator("#pareto").is_hidden()
    assert page.locator("#curves figure").count() == 5
    for figure in page.locator("#curves figure").all():
        assert drawn(page, figure) == {"slow": colours["slow"], "quick": colours["quick"]}

    page.select_option("#size", "4×5")
    assert (column(page, "methods", "Solves"), column(page, "wilcoxon", "Instances")) == (
        ["9", "8"],
        ["8"] * 2,
    )
    page.select_option("#size", "40×5")
    assert "at least 6 instances" in page.inner_text("#wilcoxon tbody")

    assert page.locator("#hiding").is_hidden()
    page.uncheck("#method input[value=slow]")
    assert "The figures are not recomputed" in page.inner_text("#hiding")
    assert column(page, "solves", "Method") == ["quick"] * 4
    assert list(drawn(page, page.locator("#curves figure").first)) == ["quick"]


def test_solves_sort_and_lead_to_designs_and_tracebacks(visit, report):
    page = visit(report)
    for first in ("0.", "111"):
        page.click("#solves th >> text=Objective")
        values = column(page, "solves", "Objective")
        assert (values[0].startswith(first), values[-1]) == (True, "–")

    page.click("#solves button.error")
    assert 'File "mine.py", line 3' in page.inner_text("dialog")
    page.keyboard.press("Escape")

    page.click("#solves >> text=real")
    page.wait_for_selector("dialog[open] .pictures svg")
    assert "Machines: M" in page.inner_text("dialog")
    assert list(drawn(page, page.locator("dialog figure"))) == ["rank_order", "best known"]
    page.click("dialog >> text=Close")

    page.fill("#solves input", "i11 quick")
    page.click("#solves button.link")
    text = page.inner_text("dialog[open]")
    assert "cannot import absent" in text
    assert '{"value":99}' in text


def test_metrics_late_designs_flags_and_every_output_can_be_reached(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(outputs, "MOST_OUTPUT", 9000)
    with Study(tmp_path) as study:
        for seed in range(5):
            extra = {"metrics": {HOSTILE[0]: seed, "__proto__": 1}, "excluded_seconds": 4.5, "late": None}
            log = f"first of {seed}" + "." * 5000 + f"last of {seed}"
            study.add("i", "mine", found(2.5e-12, log=log, cpu_seconds=1) | extra, seed=seed)
        late = {"late": {"objective": 1e-12, "seconds": 11.0, "design": {}}}
        study.add("i", "slow", found(3e-12, seconds=11, cpu_seconds=2) | late)
    page = visit(write_report([tmp_path], tmp_path, paper=False))
    assert "mine finds the best designs" in page.inner_text("#answer")
    assert "slow on absent.MODEL: 1 of 1 solve starved" in page.inner_text("#unequal")
    assert column(page, "methods", "Off the clock (s)") == ["4.5", "–"]
    assert dict(zip(column(page, "metrics", "Metric"), column(page, "metrics", "Mean"), strict=True)) == {
        HOSTILE[0]: "2",
        "__proto__": "1",
    }
    assert column(page, "solves", HOSTILE[0]) == [*"01234", "–"]
    assert column(page, "solves", "Flags") == [""] * 5 + ["late design, starved"]
    assert column(page, "late", "Objective at the limit") + column(page, "late", "Late objective") == [
        "3e-12",
        "1e-12",
    ]
    shown = []
    for button in page.locator("#solves button.status").all():
        button.click()
        text = page.inner_text("dialog[open] pre")
        shown.append(("first of" in text, f"last of {len(shown)}" in text, "journal.jsonl, at byte" in text))
        page.keyboard.press("Escape")
    assert shown == [(True, True, False), *[(False, True, True)] * 2, *[(False, False, True)] * 2]


def test_a_large_study_is_shown_a_page_at_a_time(visit, tmp_path, monkeypatch):
    monkeypatch.setattr(details, "QUICK", 1)
    with Study(tmp_path) as study:
        for number in range(1000):
            study.add(f"i{number // 100}", "m", found(number), seed=number % 100)
    page = visit(write_report([tmp_path], tmp_path, paper=False))
    page.click("#solves >> text=Next")
    assert column(page, "solves", "Objective") == [str(number) for number in range(30, 60)]
    page.click("#instances >> text=i9")
    text = page.inner_text("dialog[open]")
    assert "`cellrun report` draws more" in text
    assert '{"value":900}' in text


def test_an_empty_study_has_a_page(visit, tmp_path):
    with Study(tmp_path, planned=2):
        page = visit(write_report([tmp_path], tmp_path, paper=False))
    assert page.locator("#explore").is_hidden()
    assert "cellrun study=study" in page.inner_text("#provenance")


def test_hostile_names_stay_text(visit, hostile_report):
    page = visit(hostile_report / "report.html")
    assert page.text_content("h1") == "".join(HOSTILE)
    assert page.locator("#method label").all_text_contents() == list(HOSTILE)
    sweep = page.locator("#sweeps figure")
    drawn(page, sweep)
    assert set(sweep.locator(".xtick").all_text_contents()) == set(HOSTILE)
    assert sweep.locator(".xtitle").text_content() == HOSTILE[0]

    page.locator("#failures button").first.click()
    assert page.text_content("dialog[open] pre") in HOSTILE
    page.keyboard.press("Escape")
    page.select_option("#model", "grouping")
    page.click("#solves button.link")
    page.wait_for_selector("dialog[open] .pictures svg")
    assert f"{HOSTILE[1]} on {HOSTILE[1]}" in page.text_content("dialog .pictures")
    assert page.evaluate("[window.hacked, document.scripts.length, document.images.length]") == [None, 3, 0]

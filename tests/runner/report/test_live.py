"""The live dashboard and `status`, on a real study and on journals that grow."""

import json
import re
import shutil
import signal
from pathlib import Path
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import psutil
import pytest

from runner.journal import index
from runner.journal.running import write_running
from runner.report.live.figures import Basis, due
from runner.report.progress import Ended, Progress, seconds_left
from tests.runner.lab import PATIENCE, wait_for
from tests.runner.report.browser import column, drawn
from tests.runner.report.journals import HOSTILE, Study, failed, found

STUDY = ["examples=szwarc-3.1", "model=staged.MODEL", "methods=[one,other]", "seeds=3", "time_limit=600"]
STUDY += ["cluster.cores=1", "tracking=none", "output=out"]


def served(lab):
    server = lab.start("report", "out", "--live")
    server.wait_for(lambda: "ssh" in server.stdout)
    return server, re.search(r"http://\S+", server.stdout)[0]


@pytest.fixture
def page(browser):
    opened, errors = browser.new_page(viewport={"width": 1300, "height": 800}), []
    opened.set_default_timeout(1000 * PATIENCE)
    opened.on("pageerror", lambda error: errors.append(error))
    yield opened
    opened.close()
    assert errors == []


def shows(page, selector, text):
    page.locator(selector, has_text=text).first.wait_for()


def figures_are_of(page, count):
    """Asks for them, so that the test need not wait until they are due."""

    def ask():
        page.evaluate("document.querySelector('#freshness button:not([hidden])')?.click()")
        return f"are of {count} solves." in page.inner_text("#freshness")

    wait_for(ask, pause=0.3)


def test_a_reader_watches_a_study_through_a_kill_and_a_resume(lab, page):
    shutil.copy(Path(__file__).with_name("staged.py"), lab.folder)
    driver = lab.start(*STUDY)
    driver.wait_for((lab.folder / "turn-2").exists)
    server, address = served(lab)
    page.goto(address)
    shows(page, "#running", "90")
    assert [column(page, "running", heading) for heading in ("Objective", "Bound")] == [["90"], ["10"]]
    assert re.match(r"Running: 2 of 6 solves done, about .* left", page.inner_text("#standing"))
    assert page.inner_text("#use").startswith("1 of 1 place busy, on 1 node")
    assert "ValueError: <b>no licence</b>" in page.inner_text("#failing")
    page.click("#failing button.error")
    shows(page, "dialog[open] pre", "Traceback")
    page.keyboard.press("Escape")

    (lab.folder / "past-90").touch()
    shows(page, "#running", "50 %")
    now = json.loads(lab.run("status", "out", "--json").stdout)
    (solve,) = now["running"]
    assert (now["done"], solve["instance"], solve["objective"], solve["bound"]) == (2, "szwarc-3.1", 60, 30)
    assert re.search(r"szwarc-3.1 .* of 600 +60 +30 +50 %", lab.run("status", "out").stdout)
    page.screenshot(path=lab.folder / "running.png")

    (lab.folder / "past-60").touch()
    shows(page, "#running", "77")
    assert column(page, "latest", "Objective")[0] == "42"
    figures_are_of(page, 3)
    page.uncheck("#method input[value=other]")
    page.fill("#solves input", "szwarc")
    for _ in range(2):
        page.click("#solves th >> text=Objective")
    page.click("#provenance summary")
    page.locator("#instances").evaluate("section => section.scrollIntoView({block: 'center'})")
    place = page.locator("#instances").bounding_box()["y"]

    driver.kill_tree()
    shows(page, "#standing", "Stopped: 3 of 6 solves done")
    assert page.locator("#running").is_hidden()
    assert "examples=szwarc-3.1" in page.inner_text("#advice")
    assert page.locator("#instances").bounding_box()["y"] == pytest.approx(place, abs=3)

    lab.run(*STUDY)
    shows(page, "#standing", "Finished: 6 of 6 solves done")
    shows(page, "#freshness", "are of 6 solves.")
    assert page.locator("#failing").is_hidden()
    objectives = sorted((row["objective"][:2] for row in lab.rows() if row["method"] == "one"), reverse=True)
    assert column(page, "solves", "Objective") == objectives
    assert page.input_value("#solves input") == "szwarc"
    assert page.locator("#provenance pre").last.is_visible()
    assert page.locator("#instances").bounding_box()["y"] == pytest.approx(place, abs=3)
    page.screenshot(path=lab.folder / "finished.png", full_page=True)
    page.click("#instances button.link")
    shows(page, "dialog[open]", "The best design has the objective 40")

    server.process.send_signal(signal.SIGINT)
    assert server.ends().stderr == ""
    shows(page, "#trouble", "This page is not current")
    assert not [each for each in lab.processes() if "runner.report.live.analyst" in each.cmdline()]


def test_only_the_secret_opens_the_dashboard_and_a_zoom_and_a_page_last(lab, page):
    with Study(lab.folder / "out", HOSTILE[:2], name=HOSTILE[2], planned=200) as study:
        for seed in range(40):
            study.add(HOSTILE[0], HOSTILE[0], found(seed + 1, 1 + seed / 10, log=HOSTILE[2]), seed=seed)
        study.add(HOSTILE[2], HOSTILE[0], failed(message=HOSTILE[2]))
        labels = dict.fromkeys(("key", "instance", "model", "method", "host"), HOSTILE[2])
        solve = labels | {
            "seed": 0,
            "started": 0,
            "seconds": 1,
            "time_limit": 9,
            "objective": 0,
            "bound": 1e999,
        }
        node = {"id": "", "name": HOSTILE[2], "cores": 1, "places": 1, "busy": 1}
        write_running(study.folder, 0, {"waiting": HOSTILE[2], "nodes": [node], "running": [solve]})
        server, address = served(lab)
        process, origin = psutil.Process(server.process.pid), address.rsplit("/", 2)[0]
        assert {each.laddr.ip for each in process.net_connections()} == {"127.0.0.1"}
        for path in ("/", *(f"/guess/{each}" for each in ("", "state", "figures", "instance", "output/0"))):
            with pytest.raises(HTTPError, match="403"):
                build_opener(ProxyHandler({})).open(origin + path)
        assert "is in use" in lab.refuses("report", "out", "--live", f"port={origin.rpartition(':')[2]}")

        page.goto(address)
        figures_are_of(page, 41)
        plot = page.locator("#curves .plot").first
        drawn(page, page.locator("#curves figure").first)
        box = plot.bounding_box()
        page.mouse.move(box["x"] + 200, box["y"] + 60)
        page.mouse.down()
        page.mouse.move(box["x"] + 400, box["y"] + 180, steps=4)
        page.mouse.up()
        zoom = plot.evaluate("plot => plot.layout.xaxis.autorange || plot.layout.xaxis.range")
        page.click("#solves >> text=Next")
        study.add(HOSTILE[0], HOSTILE[0], found(0.5, 9), seed=40)
        figures_are_of(page, 42)
    assert page.inner_text("#solves .pager").startswith("31–42 of 42")
    plot.scroll_into_view_if_needed()
    wait_for(lambda: plot.evaluate("plot => plot.data.at(-1).x.at(-1) > 9"))
    assert plot.evaluate("plot => plot.layout.xaxis.range") == zoom
    page.locator("#solves button.feasible").first.click()
    shows(page, "dialog[open] pre", HOSTILE[2])
    assert page.evaluate("[window.hacked, document.scripts.length, document.images.length]") == [None, 2, 0]


def test_a_look_reads_only_what_is_new_and_follows_retries_and_new_studies(tmp_path, monkeypatch):
    folder, taken, add = tmp_path / "out", [], index.Index.add
    progress = Progress(folder)
    with Study(folder, planned=302) as study:
        for seed in range(300):
            study.add("i", "m", found(1), seed=seed)
        study.add("i", "m", failed(message="lost"), seed=300)
        now = progress.look()
        assert (now["to_retry"], [failure["message"] for failure in now["failures"]]) == (1, ["lost"])
        monkeypatch.setattr(index.Index, "add", lambda *given: taken.append(given[1]) or add(*given))
        study.add("i", "m", found(1, bound=1), seed=300)
        now = progress.look()
        assert (taken, now["state"], now["failures"]) == (["solve"], "running", [])
        assert (now["done"], now["counts"]) == (301, {"feasible": 300, "optimal": 1})
        study.void("i", "m", seeds=range(10))
        assert progress.look()["counts"] == {"feasible": 290, "optimal": 1}
    assert progress.look()["state"] == "stopped"
    shutil.rmtree(folder)
    assert progress.look()["state"] == "queued"
    with Study(folder, planned=1) as study:
        study.add("j", "m", failed("unsolved"))
    now = progress.look()
    assert (now["state"], now["counts"]) == ("finished", {"unsolved": 1})


def test_the_figures_of_a_growing_study_cost_a_constant_per_solve():
    shown, computed = Basis(), []
    for done in range(100_001):
        now = Basis(1 + done, 1, done, "running" if done < 100_000 else "finished")
        if due(shown, now, rested=True):
            shown = now
            computed.append(done)
    assert computed[-1] == 100_000
    assert sum(done for done in computed if done > 1000) < 25 * 100_000
    assert not due(shown, shown, rested=True)


@pytest.mark.parametrize(
    ("left", "ended", "spent", "expected"),
    [
        (8, [], [10] * 4, 50 + 60),  # nothing has ended: the limit
        (8, [60] * 4, [0] * 4, 120),  # four solves that end together set no pace
        (1, [20] * 4, [5], 15),
        (1, [20] * 4, [45], 15),  # it has outlasted the others, and may take its limit
    ],
)
def test_time_left_on_four_places(left, ended, spent, expected):
    recent = [Ended(1000 + number / 100, number, "", "", seconds) for number, seconds in enumerate(ended)]
    running = [{"seconds": seconds, "time_limit": 60} for seconds in spent]
    assert seconds_left(left, recent, running, 4) == expected

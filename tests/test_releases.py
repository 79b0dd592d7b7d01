"""What worked with a release works with every later one.

Each folder `data/release-*` has the examples of that release's manual, and a project with a study that
it ran. They are never rewritten.
"""

import shutil

import pytest

from tests.known import DATA
from tests.test_docs import run_examples

RELEASES = sorted(DATA.glob("release-*"))
PAGES = [page for release in RELEASES for page in sorted(release.glob("manual/*.md"))]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: f"{page.parents[1].name}-{page.stem}")
def test_the_released_manuals_examples_run(lab, page):
    run_examples(lab, page)


@pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)
def test_a_released_study_solves_again_only_what_has_a_new_version(lab, release):
    shutil.copytree(release / "project", lab.folder, dirs_exist_ok=True)
    stored = {(solve["row"]["instance"], solve["row"]["method"]): solve for solve in lab.solves("study")}
    lab.run("report", "study")
    page = (lab.folder / "study/report.html").read_text()
    assert "exact on line_layout: 1 solve with a proof or a bound by a version that is known" in page
    assert "exact on grouping:" not in page

    lab.run("study=study.yaml", "tracking=none")
    again = lab.solves("study")[len(stored) :]
    for solve in again:
        old = stored[solve["row"]["instance"], solve["row"]["method"]]
        assert solve["function"] == old["function"]
        assert solve["version"] != old["version"]
    assert len(again) < len(stored) == len(lab.rows("study"))
    assert 'id="doubts"' not in (lab.folder / "study/report.html").read_text()

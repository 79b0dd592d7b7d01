"""From the command line and users' files to a checked plan."""

import pytest

from cellmodels import InputError
from runner.config.compose import compose_study
from runner.config.library import Library
from runner.config.multirun import as_one_study
from runner.plan.patterns import matches
from runner.plan.plan import Plan


@pytest.fixture(autouse=True)
def own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)


def plan(*words, library=None):
    library = library or Library()
    return Plan(compose_study(list(words), library), library)


@pytest.mark.parametrize("group", ["study", "instances"])
def test_every_shipped_config_makes_a_plan(group):
    for name in Library().files[group]:
        assert plan(f"{group}={name}").solves > 0, name


def test_command_line_beats_the_study_which_beats_its_defaults(tmp_path):
    write(
        tmp_path / "conf/study/mine.yaml",
        "defaults: [{/instances: [grouping]}]\ninstances: {grouping: {replicates: 7}}\n"
        "seeds: 2\ntime_limit: 5",
    )
    study = plan("study=mine", "time_limit=1e1", "memory_limit=1.5GB").study
    assert (study.instances["grouping"].replicates, study.seeds, study.time_limit) == (7, 2, 10)
    assert (study.memory_limit, study.output) == (1_500_000_000, "studies/mine")


def test_study_in_a_named_config_folder_and_with_a_preset(tmp_path):
    write(tmp_path / "lab/study/mine.yaml", "examples: [szwarc-3.1]\nmethods: [patient]")
    write(tmp_path / "lab/method/patient.yaml", "name: iterative\nparams: {restarts: 50}")
    (variant,) = plan("study=mine", library=Library(tmp_path / "lab")).variants
    assert (variant.label, variant.name, variant.given) == ("patient", "iterative", {"restarts": 50})


def test_files_replace_the_default_study_and_paths_stay_text():
    study = compose_study(["files=data (new)/*[1,2].json", "output=2024"], Library())
    assert (study.files, study.examples, study.output) == (["data (new)/*[1,2].json"], [], "2024")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["time_limt=3"], "unknown key 'time_limt'; did you mean 'time_limit'?"),
        (["methods=[exakt]"], "did you mean 'exact'?"),
        (["study=szwark"], "did you mean 'szwarc"),
        (["cluster.adress=a:1"], "did you mean 'address'?"),
        (["cluster=slurn"], "did you mean 'slurm'?"),
        (["examples=szwarc-3.1", "settings.objectiv=cost"], "did you mean 'objective'?"),
        (["examples=szwarc-3.1", "methods=[iterative]", "params.restart=1"], "did you mean 'restarts'?"),
        (["examples=szwarc-3.1", "methods=[iterative]", "grid.restarts=[1,-1]"], "restarts: input should be"),
        (["instances=grouping", "instances.grouping.params.nois=0"], "did you mean 'noise'?"),
        (["seeds=0"], "seeds: input should be greater than or equal to 1"),
        (["seeds=1,2"], "write a list as [a,b]"),
        (["time_limit=nan"], "time_limit: input should be a finite number"),
        (["memory_limit=2"], "write a size such as 2GB"),
        (["methods=[]"], "methods:"),
        (["methods=[exact,exact]"], "'exact' is there 2 times"),
        (["methods=[nowhere.solve]"], "cannot import nowhere"),
        (["files=nothing/*.json"], "nothing/*.json: no such file"),
        (["solver=higs"], "did you mean 'highs'?"),
        (["name=../up"], "cannot be a folder's name"),
    ],
)
def test_bad_input_is_named_in_one_line(words, message):
    with pytest.raises(InputError) as refusal:
        plan(*words)
    assert message in str(refusal.value)
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("examples: [szwarc-3.1]\nseed: 3", "did you mean 'seeds'?"),
        ("examples: [szwarc-3.1\nseeds: 3", "line "),
        ("seeds: 1\nseeds: 2", "seeds"),
        ("- exact", "holds keys and values"),
        ("seeds: ${nothing}", "nothing"),
        ("defaults: [{/instances: [locaton]}]", "did you mean 'location'?"),
    ],
)
def test_fault_in_a_study_file_names_the_file(tmp_path, text, message):
    write(tmp_path / "mine.yaml", text)
    with pytest.raises(InputError, match=r"^mine\.yaml") as refusal:
        plan("study=mine.yaml")
    assert message in str(refusal.value)


@pytest.mark.parametrize(
    ("words", "seeds"), [("seeds=2", [0, 1]), ("seeds=[4,3]", [3, 4]), ("seeds=range(5,8)", [5, 6, 7])]
)
def test_seeds_are_a_count_or_a_list(words, seeds):
    windows = plan("examples=szwarc-3.1", "methods=[iterative]", words).windows()
    assert sorted(planned.seed for window in windows for planned in window) == seeds


def test_range_in_a_grid_on_the_command_line_and_in_a_file(tmp_path):
    write(
        tmp_path / "mine.yaml",
        "examples: szwarc-3.1\nmethods: [{name: iterative, grid: {restarts: 'range(1,4)'}}]",
    )
    for words in (
        ["study=mine.yaml"],
        ["examples=szwarc-3.1", "methods=[iterative]", "grid.restarts=range(1,4)"],
    ):
        assert [variant.given["restarts"] for variant in plan(*words).variants] == [1, 2, 3]


def test_multirun_is_one_study_or_else_the_commands_for_it():
    words = ["seed=range(1,3)", "params.heat=0.5,'a b'", "settings.cells=2,3", "method=a,b", "gap=0.1"]
    expected = ["seeds=[1,2]", "grid.heat=[0.5,'a b']", "sweep.cells=[2,3]", "methods=[a,b]", "gap=0.1"]
    assert as_one_study(words) == expected
    with pytest.raises(
        InputError, match="cellrun gap=0 time_limit=1 output=s-0; cellrun gap=0 time_limit=2 "
    ):
        as_one_study(["time_limit=1,2", "gap=0", "output=s"])


@pytest.mark.parametrize(
    ("value", "found"),
    [
        ("data [v2]/*.json", ["data [v2]/a.json", "data [v2]/b[1].json"]),
        ("data [v2]/[a].json", ["data [v2]/a.json"]),
        ("data [v2]/b[1]*", ["data [v2]/b[1].json"]),
        ("[old] data/c.json", ["[old] data/c.json"]),
        ("[old] data/**/*.json", ["[old] data/c.json", "[old] data/x[y]/d.json"]),
        ("*/x[y]/*.json", ["[old] data/x[y]/d.json"]),
        ("[data [v2]/a*,[old] data/*.json]", ["data [v2]/a.json", "[old] data/c.json"]),
        ("{here}/data [v2]/a*", ["{here}/data [v2]/a.json"]),
    ],
)
def test_patterns_work_in_folders_with_brackets(tmp_path, value, found):
    for name in ("data [v2]/a.json", "data [v2]/b[1].json", "[old] data/c.json", "[old] data/x[y]/d.json"):
        write(tmp_path / name, "")
    patterns = compose_study([f"files={value.format(here=tmp_path)}"], Library()).files
    assert [path for each in patterns for path in matches(each)] == [
        each.format(here=tmp_path) for each in found
    ]

"""A local study listens on loopback only and contacts nothing, with no help from its environment."""

import re
import subprocess
import sys
import tomllib

import pytest

from runner.system.environment import NO_CALLS_OUT
from runner.system.provenance import ROOT
from tests.runner.lab import CELLRUN, TINY, require_namespaces, require_programs

STUDY = [*TINY, "methods=[mine.solve]"]

#: A network of its own, with a default route that leads nowhere: a call would be tried, and seen.
DEAD_END = """
    ip link set lo up
    ip link add near type veth peer name far
    ip address add 10.200.0.2/24 dev near
    ip link set near up
    ip route add default via 10.200.0.1
    exec strace -f --seccomp-bpf -qq -o calls -e trace=bind,connect,sendto,sendmsg,sendmmsg "$@"
"""


def assert_study_stays_on_loopback(lab, cellrun=CELLRUN):
    require_namespaces()
    require_programs("strace")
    lab.spawn(["unshare", "--net", "bash", "-ec", DEAD_END, "-", *cellrun, *STUDY]).ends()
    calls = (lab.folder / "calls").read_text()
    addresses = set(re.findall(r'(?:inet_addr\(|inet_pton\(AF_INET6, )"([^"]+)"', calls))
    assert addresses
    assert addresses <= {"127.0.0.1", "::1", "::ffff:127.0.0.1"}
    assert not list((lab.folder / "home").iterdir())
    lab.assert_each_once(1, database="mlflow.db")


def test_local_study_stays_on_loopback_and_out_of_the_home_folder(lab):
    assert_study_stays_on_loopback(lab)


@pytest.mark.slow
def test_the_oldest_supported_versions_run_a_study_offline_and_keep_their_stores(lab):
    """Installs them in a new environment, and so needs a package registry."""
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["dependencies"]
    oldest = [f"{need.replace('>=', '==')}.0" for need in needs if need.startswith(("ray>", "mlflow>"))]
    python = lab.folder / ".oldest/bin/python"
    subprocess.run([sys.executable, "-m", "venv", python.parents[1]], check=True)
    subprocess.run([python, "-m", "pip", "install", "--quiet", "--no-compile", ROOT, *oldest], check=True)
    lab.env.pop("PYTHONPATH", None)
    assert_study_stays_on_loopback(lab, [python, *CELLRUN[1:]])
    versions = lab.solves()[0]["versions"]
    assert sorted(oldest) == [f"{name}=={versions[name]}" for name in ("mlflow", "ray")]

    # The store that the old cellrun made is upgraded; that of the old MLflow's user is left alone.
    assert "; 0 added" in lab.run("sync", "out").stdout
    theirs = lab.folder / "mlflow.db"
    theirs.unlink()
    use = "import mlflow; mlflow.MlflowClient('sqlite:///mlflow.db').create_run('0')"
    lab.spawn(["unshare", "--net", python, "-c", use], NO_CALLS_OUT).ends()
    before = theirs.read_bytes()
    (warning,) = lab.run(*STUDY, "seeds=2").warnings
    assert "belongs to an older MLflow" in warning
    assert all("belongs to an older MLflow" in lab.refuses(command, "out") for command in ("sync", "ui"))
    assert (theirs.read_bytes(), len(lab.rows())) == (before, 2)

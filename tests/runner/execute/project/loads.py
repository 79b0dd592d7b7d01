"""Methods that each get a number from a file, in a way of their own."""

import importlib
import os
import runpy
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
from mine import one_cell


def _lazily():
    import lazy

    return lazy.VALUE


def _from_folder():
    sys.path.insert(0, str(Path(__file__).parent / "lib"))
    return importlib.import_module("far").VALUE


def _through_a_file():
    subprocess.run(f"sh lib/program.sh > answer-{os.getpid()}.txt", shell=True, check=True)
    return Path(f"answer-{os.getpid()}.txt").read_text()


WAYS = {
    "lazy": _lazily,
    "dynamic": lambda: importlib.import_module("dyna" + "mic").VALUE,
    "far": _from_folder,
    "runpy": lambda: runpy.run_path("run" + "me.py")["VALUE"],
    "child": lambda: subprocess.check_output([sys.executable, "-c", "import inner; print(inner.VALUE)"]),
    "table": lambda: np.loadtxt("ta" + "ble.txt"),
    "program": _through_a_file,
    "nothing": lambda: 1,
}


def solve(instance, run, way: str):
    if gate := os.environ.get("GATE"):
        Path(f"{gate}-reached").touch()
        while not Path(gate).exists():
            time.sleep(0.02)
    run.log(value=float(WAYS[way]()))
    return one_cell(instance)

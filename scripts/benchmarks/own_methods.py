"""What one trivial solve costs a worker, by the kind of its method. Name another checkout to compare with."""

import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import CELLRUN, ROOT

WORK = (Path(__file__).with_name("overhead_jobs") / "work.py").read_text()
#: The method, and how many solves to time.
KINDS = {
    "built-in": ("rank_order", 300),
    "own function": ("work.solve", 300),
    "own function with sets": ("sets.solve", 30),
    "program": ("{name:program,command:'true'}", 300),
}
WARM_UP = 5


def milliseconds(checkout: Path, method: str, solves: int) -> float | None:
    """Between two lines of the journal, on one core. None if the checkout has no such kind of method."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "work.py").write_text(WORK)
        Path(folder, "sets.py").write_text(f"{WORK}\nSEEN = set()\n")
        study = ["instances.tiny.model=grouping", f"methods=[{method}]", f"seeds={solves + WARM_UP}"]
        command = [*CELLRUN, *study, "cluster.cores=1", "tracking=none", "output=out"]
        env = os.environ | {"PYTHONPATH": str(checkout)}
        if subprocess.run(command, cwd=folder, env=env, capture_output=True).returncode:
            return None
        records = map(json.loads, Path(folder, "out/journal.jsonl").read_text().splitlines())
        times = [record["time"] for record in records if record["kind"] == "solve"]
    return 1000 * (times[-1] - times[WARM_UP - 1]) / solves


if __name__ == "__main__":
    for kind, (method, solves) in KINDS.items():
        ours, *others = (milliseconds(Path(each).resolve(), method, solves) for each in (ROOT, *sys.argv[1:]))
        if ours is None:
            raise SystemExit(f"the study of {method} failed")
        ratios = "".join(f", {ours / other:.2f} times the other's {other:.1f}" for other in others if other)
        print(f"{kind}: {ours:.1f} ms{ratios}", flush=True)

"""Kills workers, nodes, the tracking server and the driver at seeded random moments during a study.

It passes if every solve ends up once in the journal and in MLflow, with the objective of an undisturbed
run. Needs the tests' packages: `scripts/setup dev`.
"""

import argparse
import contextlib
import random
import tempfile
from collections import Counter
from pathlib import Path

import psutil

from tests.runner.cluster.machines import Cluster
from tests.runner.lab import Lab, wait_for
from tests.runner.tracking.server import DATABASE, Server

VICTIMS = ("worker", "node", "server", "driver")


class Night:
    """A study on three nodes and a tracking server, each of which is replaced when it is killed."""

    def __init__(self, lab: Lab, study: list[str], chance: random.Random) -> None:
        self._lab, self._chance = lab, chance
        self._server, self._cluster = Server(lab), Cluster(lab)
        self._server.start()
        self._nodes = self._cluster.join(3)
        self.command = [*study, "output=out", f"tracking.uri={self._server.uri}", *self._cluster.overrides]
        self.driver = lab.start(*self.command)

    def kill_worker(self) -> None:
        self._chance.choice(wait_for(self._workers)).kill()

    def kill_node(self) -> None:
        self._nodes.pop(0).kill_tree()
        self._nodes.append(self._cluster.launch())

    def kill_server(self) -> None:
        self._server.kill()
        self._server.launch()

    def kill_driver(self) -> None:
        self.driver.process.kill()
        self.driver.process.wait()
        self.driver = self._lab.start(*self.command)

    def solved(self) -> int:
        journal = self._lab.folder / "out/journal.jsonl"
        return journal.read_bytes().count(b'"kind":"solve"') if journal.exists() else 0

    def finish(self) -> None:
        self.driver.ends()
        self._server.wait()
        self._lab.run("sync", "out")

    def _workers(self) -> list[psutil.Process]:
        found = []
        for process in self._lab.processes():
            with contextlib.suppress(psutil.Error):
                if process.name().startswith("ray::Actor"):
                    found.append(process)
        return found


def objectives(lab: Lab, study: str) -> dict[str, float]:
    return {solve["key"]: solve["result"]["objective"] for solve in lab.solves(study)}


def run(lab: Lab, solves: int, kills: int, seed: int) -> None:
    study = ["instances.plant.model=grouping", "instances.plant.sizes=[{machines:30,parts:60}]", "seeds=10"]
    study += [f"instances.plant.replicates={solves // 10}", "methods=[heuristic]", "iterations=2"]
    lab.run(*study, "output=calm", "tracking=none")
    chance = random.Random(seed)
    night, done = Night(lab, study, chance), Counter[str]()
    victims = chance.sample(VICTIMS * kills, len(VICTIMS) * kills)
    for moment, victim in zip(sorted(chance.sample(range(1, solves), len(victims))), victims, strict=True):
        wait_for(lambda moment=moment: night.solved() >= moment, f"solve {moment}", pause=0.2)
        if (count := night.solved()) < solves:
            print(f"{count} solves done: killing a {victim}", flush=True)
            getattr(night, f"kill_{victim}")()
            done[victim] += 1
    night.finish()
    lab.assert_each_once(solves, database=DATABASE)
    assert objectives(lab, "out") == objectives(lab, "calm")
    assert done.keys() == set(VICTIMS), "the study was over before each kind of victim was killed"
    print(
        f"After {done.total()} kills, all {solves:,} solves are there once, with the undisturbed objectives."
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--tens", type=int, default=100, help="solves, in tens")
    parser.add_argument("--kills", type=int, default=3, help="of each kind")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, contextlib.closing(Lab(Path(folder))) as opened:
        run(opened, 10 * given.tens, given.kills, given.seed)

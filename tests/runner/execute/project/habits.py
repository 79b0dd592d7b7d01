"""Methods written as scripts are. Each logs what its test looks at."""

import atexit
import concurrent.futures
import ctypes
import gzip
import multiprocessing
import os
import random
import sys
import time
from pathlib import Path

import numpy as np
from mine import one_cell

UNSEEDED, FIXED, PYTHONS = np.random.default_rng(), np.random.default_rng(42), random.Random()
AT_IMPORT = random.random()
WORKERS = concurrent.futures.ThreadPoolExecutor(1)
WORKERS.submit(int).result()


def halves(instance):
    (whole,) = one_cell(instance)["cells"]
    return {"cells": [{kind: names[k::2] for kind, names in whole.items()} for k in (0, 1)]}


def in_order(instance, run):
    """The worse of two designs, then the better."""
    return sorted((one_cell(instance), halves(instance)), key=lambda design: run.evaluate(design).objective)


def draws(instance, run):
    run.log(unseeded=UNSEEDED.random(), fixed=FIXED.random(), pythons=PYTHONS.random(), at_import=AT_IMPORT)
    run.log(inside=np.random.default_rng().random(), shared=np.random.rand(), c=ctypes.CDLL(None).rand())
    return one_cell(instance)


def uses_its_thread(instance, run):
    return WORKERS.submit(one_cell, instance).result()


def square(number):
    return number**2


def spawns(instance, run):
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        run.log(total=sum(pool.map(square, range(4))))
        pool.map(run.report, [one_cell(instance)])


def children_report(instance, run):
    worse, better = in_order(instance, run)
    child = multiprocessing.get_context("fork").Process(target=run.report, args=[better])
    child.start()
    child.join()
    run.log(better=run.evaluate(better).objective)
    return worse


def leaves_files_open(instance, run):
    global TEXT, PACKED
    TEXT, PACKED = open("open.txt", "w"), gzip.open("open.gz", "wt")  # noqa: SIM115
    for file in (TEXT, PACKED):
        file.write("all of it")
    atexit.register(Path("farewell").touch)
    return one_cell(instance)


def exits(instance, run, hard: bool = False):
    run.report(one_cell(instance))
    (os._exit if hard else sys.exit)(0)


def takes_options(instance, run, **options):
    run.log(**options)
    return one_cell(instance)


def has_a_helper(instance, run):
    import psutil

    run.log(ours=psutil.OURS)
    return one_cell(instance)


def alters_the_instance(instance, run):
    design = one_cell(instance)
    run.log(before=run.evaluate(design).objective)
    for part in instance.parts:
        part.route[0].update(dict.fromkeys(instance.machine_index, next(iter(part.route[0].values()))))
    run.log(after=run.report(design))


def is_late(instance, run):
    worse, better = in_order(instance, run)
    run.log(worse=run.report(worse))
    time.sleep(run.time_left + 0.3)
    run.log(better=run.report(better))
    run.prove()


def looks_around(instance, run):
    print("first words\n" + "x" * 10**5 + "\nlast words", file=sys.stderr)
    run.log(cores=len(os.sched_getaffinity(0)), in_scratch=len(os.listdir(run.scratch)))
    (run.scratch / "mine").touch()
    Path("scratch.txt").write_text(str(run.scratch))
    return one_cell(instance)

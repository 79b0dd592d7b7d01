"""Shows that reading is linear: the CPU time per entry of a large file, over that of a small one.

A ratio near 1 is linear. Quadratic reading would give the factor between the two sizes.
"""

import argparse
import math
import tempfile
import time
from collections.abc import Callable
from datetime import datetime, timedelta
from pathlib import Path

import cellmodels

MACHINES = 100
STEPS = 5


def routing(path: Path, entries: int) -> None:
    rows = (f"P{n // STEPS};1.200;{n % STEPS};M{n % MACHINES};{n},5\n" for n in range(entries))
    path.write_text("part;demand;operation;machine;time\n" + "".join(rows))


def log(path: Path, entries: int) -> None:
    """Twenty reports an order, two on each machine."""
    with path.open("w") as file:
        print("order,machine,start,end,quantity,worker,remark", file=file)
        for n in range(entries):
            start = f"{datetime(2020, 1, 13) + timedelta(minutes=n):%d/%m/%Y %H:%M}"
            print(
                f"W{n // 20},M{n // 2 * 7 % MACHINES},{start},{start},{n // 20 % 90},ID{n % 50},done",
                file=file,
            )


def converted(path: Path, entries: int) -> None:
    routing(path.with_suffix(".csv"), entries)
    cellmodels.write(cellmodels.read(path.with_suffix(".csv")), path)


def matrix(path: Path, entries: int) -> None:
    """Square, with a one in every tenth cell."""
    side = range(math.isqrt(10 * entries))
    rows = [["machine", *(f"P{part}" for part in side)]]
    rows += [[f"M{row}", *("01"[(row + part) % 10 == 0] for part in side)] for row in side]
    path.write_text("".join(",".join(row) + "\n" for row in rows))


def machine_lists(path: Path, entries: int) -> None:
    parts, every = entries // STEPS, MACHINES // STEPS
    rows = [[row + 1, *range(row % every + 1, parts + 1, every)] for row in range(MACHINES)]
    path.write_text("".join(" ".join(map(str, row)) + "\n" for row in [[MACHINES, parts], *rows]))


def qaplib(path: Path, entries: int) -> None:
    size = math.isqrt(entries)
    path.write_text(f"{size}\n" + ("7 " * size + "\n") * 2 * size)


FILES: dict[str, Callable[[Path, int], None]] = {
    "routing.csv": routing,
    "log.csv": log,
    "matrix.csv": matrix,
    "workbook.xlsx": converted,
    "instance.json": converted,
    "instance.yaml": converted,
    "lists.txt": machine_lists,
    "qaplib.dat": qaplib,
}


def microseconds_per_entry(path: Path, entries: int, repeats: int) -> float:
    FILES[path.name](path, entries)
    times = []
    for _ in range(repeats):
        start = time.process_time()
        cellmodels.read(path)
        times.append(time.process_time() - start)
    return 1e6 * min(times) / entries


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--entries", type=int, default=5000, help="operations in the small files")
    parser.add_argument("--factor", type=int, default=16, help="how many times more the large files have")
    parser.add_argument("--repeats", type=int, default=3, help="readings of each file; the fastest counts")
    parser.add_argument("--only", nargs="+", choices=FILES, default=list(FILES))
    given = parser.parse_args()
    sizes = (given.entries, given.entries * given.factor)
    print(f"{'µs per entry':<15}{sizes[0]:>9,}{sizes[1]:>9,}{'ratio':>8}")
    with tempfile.TemporaryDirectory() as folder:
        for name in given.only:
            small, large = (microseconds_per_entry(Path(folder, name), size, given.repeats) for size in sizes)
            print(f"{name:<15}{small:>9.0f}{large:>9.0f}{large / small:>8.2f}", flush=True)


if __name__ == "__main__":
    main()

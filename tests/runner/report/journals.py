"""Studies written with the journal's own code, without Ray."""

import time

import cellmodels
from cellmodels import Result
from cellmodels.core.limits import Limits
from cellmodels.core.result import Status, Stop, relative_gap
from runner.journal.journal import Journal
from runner.journal.lines import Writer
from runner.plan.grids import labelled
from runner.report.contents import gather
from runner.results.table import Results
from runner.system.provenance import hardware, versions

HOSTILE = (
    "</script><script>hacked=1</script>",
    "=SUM(1)",
    "<img src=x onerror=hacked=2><!--",
    "50%_of $x^$ & #1",
    r"[\input{none}~|" + "\"'`",
    "__proto__",
    "<b>Fräse</b> 旋盤 %{x}",
)
PLANT = {"machines": [{"name": "M1"}], "parts": [{"name": "P1", "routes": [[{"M1": {}}]]}]}


class Study:
    """Holds the folder's lock, as a running driver does, until it is closed."""

    def __init__(self, folder, methods=(), *, name="study", planned=0, best_known=None, time_limit=10.0):
        self.folder, self.limits = folder, Limits(time_limit=time_limit)
        self._journal = journal = Journal(folder)
        plan = {"id": "plan", "name": name, "solves": planned, "methods": list(methods)}
        plan |= {"config": {"name": name, "time_limit": time_limit}, "command": f"cellrun study={name}"}
        journal.begin(plan | {"best_known": best_known or {}, "versions": versions(), "hardware": hardware()})
        self._writer, self._digests = Writer(folder), set()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._writer.close()
        self._journal.close()

    def add(self, instance, method, result, *, seed=0, swept=None, name=None, row=None, **about):
        """`instance` is an instance, or just a name. `row` replaces labels, such as the size."""
        swept, real = swept or {}, not isinstance(instance, str)
        base = name or (instance.name if real else instance)
        of_method = {key[7:]: value for key, value in swept.items() if key.startswith("params.")}
        of_instance = {key.partition(".")[2]: v for key, v in swept.items() if not key.startswith("params.")}
        labels = {
            "instance": labelled(base, of_instance),
            "base_instance": base,
            "seed": seed,
            "swept": swept,
        }
        labels |= {"method": labelled(method, of_method), "base_method": method}
        labels |= {"digest": labels["instance"], "model": "absent.MODEL", "machines": 4, "parts": 5}
        if real:
            labels |= {"digest": instance.digest, "model": instance.model}
            labels |= {"machines": len(instance.machines), "parts": len(instance.parts)}
        labels |= row or {}
        if labels["digest"] not in self._digests:
            self._digests.add(labels["digest"])
            data = instance.to_dict() if real else PLANT | {"model": labels["model"]}
            self._writer.append("instance", {"digest": labels["digest"], "data": data}, sync=False)
        key = repr([labels["instance"], labels["method"], seed])
        record = {"id": key, "key": key, "plan": "plan", "row": labels, "time": time.time()}
        record |= {
            "function": method,
            "version": "1",
            "params": of_method,
            "limits": self.limits.model_dump(),
        }
        record |= {"host": "node", "processor": "a processor", "versions": {}}
        data = result.to_dict() if isinstance(result, Result) else result
        self._writer.append("solve", record | about | {"result": data}, sync=False)

    def void(self, instance, method, seeds):
        self._writer.append("stale", {"keys": [repr([instance, method, seed]) for seed in seeds]}, sync=False)

    def solve(self, instance, method, *, seed=0, label=None, swept=None, **terms):
        terms.setdefault("time_limit", self.limits.time_limit)
        result = cellmodels.solve(instance, method, seed=seed, **terms)
        self.add(instance, label or method, result, seed=seed, swept=swept)
        return result


def found(objective, at=1.0, *, bound=None, seconds=None, sense="min", before=(), **fields):
    """A made-up result with a design, found after `at` seconds."""
    gap = None if bound is None else relative_gap(objective, bound)
    result = Result(
        status=Status.OPTIMAL if gap == 0 else Status.FEASIBLE,
        stop=Stop.FINISHED,
        sense=sense,
        objective=objective,
        bound=bound,
        gap=gap,
        seconds=seconds or at,
        improvements=[*before, (at, objective)],
        **fields,
    )
    return result.to_dict() | {"design": {"value": objective}}


def failed(status="error", *, seconds=0.5, sense="min", **fields):
    stop = {"error": Stop.CRASH, "unsolved": Stop.TIME_LIMIT}.get(status, Stop.FINISHED)
    return Result(status=Status(status), stop=stop, sense=sense, seconds=seconds, **fields)


def contents_of(*folders):
    return gather([Results(folder) for folder in folders])


def rows_of(contents, name, **wanted):
    """The rows of a table that have the wanted cells, as dicts."""
    (table,) = (table for table in contents.tables if table.name == name)
    rows = [dict(zip((column.key for column in table.columns), row, strict=True)) for row in table.rows]
    return [row for row in rows if wanted.items() <= row.items()]

"""What the import linter's layers do not hold."""

from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

import cellmodels
from cellmodels.core.registry import model_names


def test_no_modules_import_each_other_in_a_circle():
    graph = grimp.build_graph("cellmodels", "runner", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert set(TopologicalSorter(imports).static_order()) == graph.modules


@pytest.mark.parametrize("model", model_names())
def test_each_role_has_the_same_file_in_every_model(model):
    folder = Path(cellmodels.__file__).parent / "models" / model
    roles = "settings solution generator view arrays formulation"
    roles += " heuristic/state heuristic/moves heuristic/annealer exact/tree"
    assert [role for role in roles.split() if not (folder / f"{role}.py").exists()] == []

import shutil
from pathlib import Path

import pytest

import cellmodels


@pytest.fixture
def project(lab):
    """The lab, with the methods of `project/` and an instance."""
    shutil.copytree(Path(__file__).parent / "project", lab.folder, dirs_exist_ok=True)
    cellmodels.write(cellmodels.generate("grouping", seed=1), lab.folder / "plant.json")
    (lab.folder / "mine.py").write_text((lab.folder / "mine.py").read_text().replace("import psutil\n", ""))
    return lab

import shutil
import subprocess
import sys

from cellmodels.search.cache import PACKAGE

KERNEL = "from cellmodels.search.kernels import kernel\n{}\n@kernel\ndef {}():\n    return {}\n"
ASK = "from cellmodels.models.toy.outer import outer; print(outer(), len(outer.stats.cache_hits))"


def test_cached_kernel_is_reused_until_one_that_it_calls_changes_or_its_file_is_damaged(tmp_path):
    shutil.copytree(PACKAGE, tmp_path / "cellmodels", ignore=shutil.ignore_patterns("*.nb?"))
    toy = tmp_path / "cellmodels/models/toy"
    toy.mkdir()
    (toy / "outer.py").write_text(
        KERNEL.format("from cellmodels.models.toy.inner import inner", "outer", "inner()")
    )

    def value_and_hits(inner):
        (toy / "inner.py").write_text(KERNEL.format("", "inner", inner))
        return subprocess.check_output([sys.executable, "-Bc", ASK], cwd=tmp_path, text=True).split()

    assert [value_and_hits(inner) for inner in (7, 7, 8)] == [["7", "0"], ["7", "1"], ["8", "0"]]
    for pattern, kept in (("*.nbi", 0), ("*.nbi", 0.5), ("*.nbc", 0), ("*.nbc", 0.5)):
        for file in toy.rglob(pattern):
            file.write_bytes(file.read_bytes()[: int(kept * file.stat().st_size)])
        assert [value_and_hits(8) for _ in range(2)] == [["8", "0"], ["8", "1"]]

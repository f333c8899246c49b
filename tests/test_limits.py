"""What is too large is refused, quickly and under a cap of 2 GB, and no file outlives its call."""

import os
import resource
import subprocess
import sys

import h5py
import laros
import numpy as np
import pytest
import scipy.io
from oversize import ACCEPTED, REFUSED, matlab_with_ballast

CAP = 2_000_000 * 1024
REFUSING = """
import sys, laros
try:
    {}
except (MemoryError, ValueError) as error:
    sys.exit(f"refused: {{error}}")
"""

needs_ulimit = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces ulimit -v")


def capped(*command, limit=resource.RLIMIT_AS):
    # On a large machine the stacks of the threads would take much of the cap.
    threads = dict.fromkeys(["RAYON_NUM_THREADS", "OPENBLAS_NUM_THREADS"], "2")
    return subprocess.run(
        list(map(str, command)),
        preexec_fn=lambda: resource.setrlimit(limit, (CAP, CAP)),
        env=os.environ | threads,
        capture_output=True,
        text=True,
        timeout=60,
    )


def refusal_in_python(line):
    done = capped(sys.executable, "-c", REFUSING.format(line))
    assert done.returncode == 1 and done.stderr.startswith("refused: "), done.stderr
    return done.stderr


@needs_ulimit
@pytest.mark.parametrize("name", REFUSED)
def test_a_file_just_past_a_limit_is_refused(name, laros_binary, tmp_path):
    write, words = REFUSED[name]
    write(path := tmp_path / name)
    done = capped(laros_binary, "extract", path)
    assert done.returncode == 1 and words in done.stderr, done.stderr
    assert words in refusal_in_python(f"laros.read({str(path)!r})")


@pytest.mark.parametrize("name", ACCEPTED)
def test_a_file_just_within_a_limit_is_read(name, tmp_path):
    ACCEPTED[name](tmp_path / name)
    assert laros.read(tmp_path / name).data.sum() > 0


@needs_ulimit
def test_the_limit_on_data_counts_as_that_on_addresses_does(laros_binary, tmp_path):
    REFUSED["large.h5"][0](tmp_path / "x.h5")
    done = capped(laros_binary, "extract", tmp_path / "x.h5", limit=resource.RLIMIT_DATA)
    assert done.returncode == 1 and "would need 2.1 GB" in done.stderr


@needs_ulimit
def test_a_sparse_matrix_that_would_turn_dense_is_refused():
    line = "import scipy.sparse; laros.extract(scipy.sparse.eye(20000), {})"
    assert "would need 3.2 GB" in refusal_in_python(line.format("prepare='center-rows,tfidf'"))


@needs_ulimit
def test_more_batches_than_there_is_room_for_are_refused():
    line = "import scipy.sparse; laros.extract(scipy.sparse.eye(20000), contrast=True, batch={})"
    assert "10000 batches" in refusal_in_python(line.format("[k // 2 for k in range(20000)]"))


@needs_ulimit
def test_the_negative_of_a_sparse_matrix_takes_no_more_room_than_it():
    found = "laros.extract(scipy.sparse.eye(20000), 1, negative=True).features[0]"
    done = capped(sys.executable, "-c", f"import laros, scipy.sparse; print({found})")
    assert "20000 × 20000" in done.stdout, done.stderr


@needs_ulimit
def test_what_the_process_holds_already_counts(tmp_path):
    with h5py.File(path := tmp_path / "x.h5", "w") as file:
        file.create_dataset("A", (2**14, 2**14), "u1")
    rest = f"{CAP - 2**28} - psutil.Process().memory_info().vms"
    hold = f"import mmap, psutil; held = mmap.mmap(-1, {rest})"
    assert "would need 268.4 MB" in refusal_in_python(f"{hold}; laros.read({str(path)!r})")


@needs_ulimit
@pytest.mark.parametrize("struct_field", [False, True])
def test_the_other_variables_of_a_matlab_file_stay_packed(struct_field, laros_binary, tmp_path):
    matlab_with_ballast(path := tmp_path / "x.mat", struct_field)
    done = capped(laros_binary, "extract", path)
    assert done.returncode == 0 and 'variable "X"' in done.stderr
    ballast = "run.field" if struct_field else "ballast"
    done = capped(laros_binary, "extract", path, "--variable", ballast)
    assert done.returncode == 1 and "would need 2.2 GB" in done.stderr


OVERWRITING = """
import sys, laros
path = sys.argv[1]
table = laros.read(path)
result = laros.extract(path, 1, theta=0.1)
before = result.report(path + ".before.html").read_text()
open(path, "wb").close()
assert result.report(path + ".after.html").read_text() == before
result.save(path + ".out")
assert table.data.sum() == 12 * 5
"""
LARGE = {
    "npy": np.save,
    "mat": lambda path, values: scipy.io.savemat(path, {"X": values}),
    "4.mat": lambda path, values: scipy.io.savemat(path, {"abc": values}, format="4"),
}


@pytest.mark.parametrize("ending", LARGE)
def test_python_keeps_nothing_of_a_large_file_mapped(ending, tmp_path):
    values = np.zeros((3000, 3000))
    values[-3:, -4:] = 5
    LARGE[ending](path := tmp_path / f"large.{ending}", values)
    done = subprocess.run([sys.executable, "-c", OVERWRITING, path], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr

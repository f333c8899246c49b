"""The package among threads, signals, other processes and absent packages."""

import multiprocessing
import os
import re
import signal
import subprocess
import sys
import sysconfig
import threading
from pathlib import Path

import joblib
import laros
import numpy as np
import pytest
from planting import assert_same_features, planted, supports

ROOT = Path(__file__).resolve().parent.parent

# No tolerance this small is ever met, so only the signal can end the solve.
ENDLESS = """
import signal, numpy as np, laros
signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job starts without it
noise = np.random.default_rng(0).normal(size=(300, 300))
try:
    laros.solve(noise, 0.05, tol=1e-300, max_iterations=10**9, verbose=True)
except KeyboardInterrupt:
    print("interrupted, then", laros.solve(np.eye(1), 0.1).status)
"""


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def test_ctrl_c_raises_keyboard_interrupt_and_leaves_the_package_usable():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-c", ENDLESS], **pipes) as child:
        try:
            assert "iteration" in child.stderr.readline()
            child.send_signal(signal.SIGINT)
            assert child.communicate(timeout=20)[0] == "interrupted, then certified\n"
        finally:
            child.kill()


@pytest.mark.filterwarnings("ignore::laros.ConvergenceWarning")
def test_other_threads_run_during_a_solve(monkeypatch):
    solving, seen, solve = threading.Event(), [], laros._core.solve

    def watched(*arguments):
        solving.set()
        answer = solve(*arguments)
        seen.append("solved")
        return answer

    monkeypatch.setattr(laros._core, "solve", watched)
    other = threading.Thread(target=lambda: solving.wait() and seen.append("other"))
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)  # The lock now changes hands only where it is given up.
    try:
        other.start()
        laros.solve(np.random.default_rng(0).normal(size=(99, 99)), 0.05, tol=1e-300, max_time=0.3)
    finally:
        sys.setswitchinterval(interval)
    other.join()
    assert seen == ["other", "solved"]


def test_verbose_shows_each_feature_and_the_default_is_silent(capfd):
    laros.extract(planted(), 2)
    assert capfd.readouterr() == ("", "")
    laros.extract(planted(), 2, verbose=True)
    shown = [line.split("] ")[1] for line in capfd.readouterr().err.splitlines()]
    assert shown == ["feature 1: 15 × 10", "feature 2: 12 × 8", "stop: count"]


def everything(folder):
    """Reads, extracts, applies and draws: all that uses threads."""
    np.savetxt(folder / "a.csv", planted(shape=(400, 300)), delimiter=",")
    result = laros.extract(folder / "a.csv", 2)
    result.apply(folder / "a.csv")
    result.save(folder / "out", force=True)
    return result


@pytest.mark.skipif(not hasattr(os, "fork"), reason="this system cannot fork")
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_a_forked_child_works_after_its_parent_has(tmp_path):
    expected = everything(tmp_path)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert_same_features(pool.apply_async(everything, [tmp_path]).get(timeout=60), expected)


@pytest.mark.parametrize("backend", ["loky", "threading"])
def test_joblib_gives_the_same_answers(backend):
    matrices = [planted(seed) for seed in range(4)]
    jobs = (joblib.delayed(laros.extract)(matrix) for matrix in matrices)
    for result, matrix in zip(joblib.Parallel(2, backend=backend)(jobs), matrices, strict=True):
        assert supports(result) == supports(laros.extract(matrix, threads=1))


def test_numpy_is_the_only_package_needed_and_an_absent_extra_is_named():
    script = """
import sys
sys.modules.update(dict.fromkeys(["scipy", "sklearn", "pandas", "matplotlib", "dask", "anndata"]))
from laros import *
import laros
result = extract([[1, 1], [1, 1]])
for use in (lambda: laros.LAROS, result.to_frame, result.plot):
    try:
        use()
    except ImportError as error:
        print(str(error).split(": ")[1])
"""
    advice = [f"pip install {name}" for name in ("scikit-learn", "pandas", "matplotlib")]
    assert python("-c", script).splitlines() == advice


def test_the_package_installs_the_command(laros_cli, tmp_path):
    command = Path(sysconfig.get_path("scripts"), "laros")
    np.save(tmp_path / "a.npy", planted())
    for arguments in (["extract", tmp_path / "a.npy", "--json"], ["extract"], ["--version"]):
        ours = subprocess.run([command, *arguments], capture_output=True, text=True)
        theirs = laros_cli(*arguments)
        assert (ours.returncode, ours.stdout, ours.stderr) == (
            theirs.returncode,
            theirs.stdout,
            theirs.stderr,
        )


def test_the_digits_example_draws_ten_parts(tmp_path):
    assert python(ROOT / "examples" / "digits.py", cwd=tmp_path).startswith("10 parts explain")
    assert (tmp_path / "digits.png").read_bytes().startswith(b"\x89PNG")


def test_the_table_example_names_its_features():
    shown = python(ROOT / "examples" / "named_features.py")
    assert "['skis' 'gloves' 'cocoa' 'wax'] in ['Zermatt' 'Davos' 'Tromsø']" in shown
    assert "['sunscreen' 'sandals' 'ice cream'] in ['Nice' 'Cádiz' 'Split' 'Rimini']" in shown


def test_the_manuals_python_page_runs_from_top_to_bottom(tmp_path):
    page = (ROOT / "docs" / "python.md").read_text(encoding="utf-8")
    python(
        "-W",
        "error::UserWarning",
        "-c",
        "".join(re.findall(r"```python\n(.*?)```", page, re.S)),
        cwd=tmp_path,
    )
    assert laros.load(tmp_path / "out").features

"""Fixtures shared by the tests that drive the built command."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


@pytest.fixture(scope="session")
def laros_binary():
    """The release build of the command."""
    binary = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target")) / "release" / "laros"
    if not binary.exists():
        pytest.fail(f"{binary} is missing: run `cargo build --release` or scripts/test")
    return binary


@pytest.fixture(scope="session")
def laros_cli(laros_binary):
    """Runs the command and returns the finished process, whatever its exit code."""

    def run(*arguments, **options):
        options = {"capture_output": True, "text": True, "timeout": 600, **options}
        return subprocess.run([laros_binary, *map(str, arguments)], check=False, **options)

    return run


@pytest.fixture(scope="session")
def data():
    """The folder of public data sets, which is not part of the repository."""
    folder = os.environ.get("LAROS_DATA")
    if not folder:
        pytest.skip("LAROS_DATA is not set")
    return Path(folder).resolve()

"""The machine and the versions that the figures belong to."""

import datetime
import os
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

import laros
import numpy as np
import threadpoolctl

PEERS = ("scipy", "scikit-learn", "cvxpy", "scs", "pandas", "dask")


def describe(threads: int) -> str:
    info = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", info.read_text() if info.exists() else "")
    memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30
    rustc = subprocess.run(["rustc", "-V"], capture_output=True, text=True).stdout.split()[1]
    blas = ", ".join(
        f"{library['internal_api']} {library['version']}, {library.get('architecture')} kernels"
        for library in threadpoolctl.threadpool_info()
        if library["user_api"] == "blas"
    )
    return (
        f"{model[1] if model else platform.processor()} ({platform.machine()}), "
        f"{os.cpu_count()} cores, {memory:.0f} GiB, {platform.system()}; "
        f"{threads} threads; {datetime.date.today()}.\n\n"
        f"laros {laros.__version__}, Rust {rustc}, Python {platform.python_version()}, "
        f"numpy {np.__version__} ({blas}), "
        f"{', '.join(f'{name} {version(name)}' for name in PEERS)}."
    )

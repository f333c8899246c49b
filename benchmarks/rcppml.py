"""RcppML's NMF, a peer that is timed only where R and that package are installed."""

import subprocess
import tempfile
from pathlib import Path

import scipy.io
import scipy.sparse as sp

from . import matrices

SCRIPT = """
library(Matrix)
arguments <- commandArgs(trailingOnly = TRUE)
options(RcppML.threads = as.integer(arguments[2]))
get0("setRcppMLthreads", asNamespace("RcppML"), ifnotfound = invisible)(as.integer(arguments[2]))
A <- as(readMM(arguments[1]), "CsparseMatrix")
if (arguments[3] == "dense") A <- as.matrix(A)
run <- function() system.time(RcppML::nmf(A, 10, seed = 1, verbose = FALSE))[["elapsed"]]
cat(median(replicate(3, run())))
"""


def is_installed() -> bool:
    check = ["Rscript", "-e", "library(RcppML)"]
    return subprocess.run(check, capture_output=True).returncode == 0


def seconds(name: str, threads: int) -> float:
    """The median of three runs for ten components, on the matrix that scikit-learn's NMF gets."""
    samples = matrices.for_nmf(name)
    with tempfile.TemporaryDirectory() as folder:
        script, matrix = Path(folder, "time.R"), Path(folder, "matrix.mtx")
        script.write_text(SCRIPT)
        scipy.io.mmwrite(matrix, sp.coo_array(samples.T))
        storage = "sparse" if sp.issparse(samples) else "dense"
        command = ["Rscript", str(script), str(matrix), str(threads), storage]
        return float(subprocess.run(command, capture_output=True, check=True).stdout)

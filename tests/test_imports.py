"""Imports point one way, in the Python package and in the crates around the library."""

import graphlib
import re

import pytest
from command_support import ROOT


def test_no_python_module_imports_itself_through_others():
    graph = {}
    for file in (ROOT / "python/laros").glob("*.py"):
        imports = re.findall(r"^ *from \.(\w*) import (.*)", file.read_text(), re.MULTILINE)
        graph[file.stem] = {n for one, many in imports for n in (one or many).split(", ")}
    assert "_extraction" in graph["_jobs"]
    graphlib.TopologicalSorter(graph).prepare()


@pytest.mark.parametrize("crate", ["laros-cli", "laros-meaning", "laros-report", "laros-result"])
def test_no_rust_module_uses_itself_through_others(crate):
    source = ROOT / "crates" / crate / "src"
    home = {}
    for module, items in re.findall(
        r"pub use (?:crate::)?(\w+)::([^;]*);", (source / "lib.rs").read_text()
    ):
        home |= dict.fromkeys(re.findall(r"\w+", items), module)
    graph = {}
    for file in source.rglob("*.rs"):
        module = file.relative_to(source).parts[0].removesuffix(".rs")
        for path in re.findall(r"use crate::([^;]*);", file.read_text()):
            first = re.findall(r"(?<![:\w])\w+", re.sub(r"::\{.*?\}", "", path))
            graph.setdefault(module, set()).update({home.get(n, n) for n in first} - {module})
    assert any(graph.values())
    graphlib.TopologicalSorter(graph).prepare()

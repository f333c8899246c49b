"""What a build of laros offers, as lines of text, and samples of what it stores.

At each release, `python tests/release.py LAROS` writes both to tests/released/VERSION, from that
command and the installed package. test_released.py holds every later build to them.
"""

import inspect
import json
import pickle
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import laros
import numpy as np
import pandas as pd

RELEASED = Path(__file__).parent / "released"


def table():
    """Two blocks in a labelled 12 × 8 table, made without random numbers."""
    values = np.arange(96.0).reshape(12, 8) % 5 / 10
    values[:5, :3] += 20
    values[7:11, 4:] += 9
    return pd.DataFrame(values, [f"gène {i}" for i in range(12)], list("abcdefgh"))


def output(command, *arguments):
    words = [command, *map(str, arguments)]
    return subprocess.run(words, check=True, capture_output=True, text=True).stdout


def flags(command):
    """Each flag of each subcommand, with its short form, its default and its choices."""
    listing = output(command, "-h").partition("Commands:")[2].partition("Options:")[0]
    for name in set(re.findall(r"^  (\w+)", listing, re.MULTILINE)) - {"help"}:
        yield f"laros {name}"
        text = output(command, name, "-h").partition("\nExamples:")[0]
        for entry in re.split(r"^ {2,6}(?=-\w, |--\w)", text, flags=re.MULTILINE)[1:]:
            short, flag, value = re.match(r"(-\w, )?(--[\w-]+)( <|\[=)?", entry).groups()
            line = f"laros {name} {flag}"
            yield line + {None: "", " <": " VALUE", "[=": "[=VALUE]"}[value]
            if short:
                yield f"{line} is {short[:2]}"
            entry = " ".join(entry.split())
            for default in re.findall(r"\[default: (\S+)\]", entry):
                yield f"{line} defaults to {default}"
            for choices in re.findall(r"\[possible values: (.*?)\]", entry):
                yield from (f"{line} takes {choice}" for choice in choices.split(", "))


def paths(value, path):
    """The path and the JSON type of every value within `value`."""
    yield f"{path}: {type(value).__name__}"
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from paths(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from paths(inner, f"{path}[]")


def keys(command):
    """The keys of each command's JSON, the files that they write, and the columns of those."""
    with tempfile.TemporaryDirectory() as name:
        source, out, proof = (Path(name, file) for file in ("table.csv", "out", "proof.npz"))
        table().to_csv(source)
        shaped = ["--prepare=scale-rows", "--negative", "--image-shape=4x3", "--theta=0.2", "-k1"]
        for job, *arguments in [
            ["extract", source, *shaped, "--out", out],
            ["extract", source],
            ["solve", source, "--theta=0.2", "--certificate", proof],
            ["apply", out, source],
        ]:
            yield from paths(json.loads(output(command, job, *arguments, "--json")), f"{job} json")
        yield from (f"certificate {array}" for array in np.load(proof))
        yield from (f"folder {file.name}" for file in out.iterdir())
        texts = {file.name: file.read_text("utf-8-sig") for file in out.glob("*.csv")}
        for file, text in {**texts, "apply.csv": output(command, "apply", out, source)}.items():
            header = text.partition("\n")[0].split(",")
            yield from (f"{file} column {k}: {column}" for k, column in enumerate(header[:10]))


def parameters(name, function):
    for place, parameter in enumerate(inspect.signature(function).parameters.values()):
        line = f"{name}({parameter.replace(annotation=parameter.empty)})"
        yield line
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{line} at {place}"


def names():
    """Python's public names, attributes, parameters and defaults."""
    for name in [*laros.__all__, "LAROS", "__version__"]:
        yield f"laros.{name}"
        if callable(item := getattr(laros, name)) and name != "ConvergenceWarning":
            yield from parameters(f"laros.{name}", item)
    for name, item in examples().items():
        for attribute in (attribute for attribute in dir(item) if attribute[0] != "_"):
            yield f"{name}.{attribute}"
            value = getattr(item, attribute)
            if inspect.ismethod(value) and value.__module__.startswith("laros"):
                yield from parameters(f"{name}.{attribute}", value)


def examples():
    """An object of each public class."""
    frame = table()
    extraction = laros.extract(frame, 2, prepare="log")
    solution = laros.solve(frame, 0.2)
    return {
        "Certificate": solution.certificate,
        "Extraction": extraction,
        "Feature": extraction.features[0],
        "ImageShape": laros.ImageShape(4, 3, "rows"),
        "LAROS": laros.LAROS(3, remove="subtract").fit(frame.T),
        "Solution": solution,
        "Table": laros.Table(frame.to_numpy(), frame.index, frame.columns),
    }


def surface(command):
    return {*flags(command), *keys(command), *names()}


def main(command):
    folder = RELEASED / laros.__version__
    folder.mkdir(parents=True)
    (folder / "surface.txt").write_text("".join(f"{line}\n" for line in sorted(surface(command))))
    made = examples()
    for name, item in {**made, "unfitted": laros.LAROS(3, remove="subtract")}.items():
        (folder / f"{name}.pickle").write_bytes(pickle.dumps(item, protocol=4))
    made["Extraction"].save(folder / "result.json")
    made["Solution"].save(folder / "solution.json")
    made["Solution"].save_certificate(folder / "certificate.npz")


if __name__ == "__main__":
    main(sys.argv[1])

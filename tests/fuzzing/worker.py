"""Gives damaged files to laros, in a process that has a cap on its memory and a clock on each."""

import functools
import json
import os
import random
import re
import resource
import shutil
import signal
import sys
import time
import warnings
from pathlib import Path

import laros
from sample import FRAME

from .damage import damaged

CAP = 2_000_000 * 1024
#: An input that takes more CPU-seconds than this counts as a hang.
PATIENCE = 20
#: Inputs that drew a new message are damaged further, up to this many.
MOST_KEPT = 2000

SIZES = [0, 1, 2, 3, 2**64 - 1]
TABLE_OPTIONS = {
    **dict.fromkeys(["skip_rows", "skip_footer", "header_rows", "label_columns"], SIZES),
    "delimiter": ["space", " ", ",", "\\", "::"],
    "decimal": ["point", "comma"],
}
OPTIONS = {
    "name_column": ["id", 1, 2],
    "image_shape": [(0, 1), (2, 1), (6, 4)],
    "transpose": [True],
    "as_is": [True],
    "long": [True],
    "drop_columns": ["a*", "S1"],
    "rows": ["g*"],
    "layer": ["raw", "spliced"],
    "resize": [(3, 2)],
}


def read_table(path, options):
    table = laros.read(path, **options)
    assert min(table.shape) > 0
    for labels, length in zip([table.row_labels, table.column_labels], table.shape, strict=True):
        assert labels is None or len(labels) == length
    return table.description + "".join(table.notes)


def read_result(path, _):
    found = laros.load(path)
    found.report(path.with_name("report.html"), force=True)
    found.save(path.with_name("saved"), force=True)
    return repr(found)


def explain_with(keyword):
    found = functools.cache(lambda: laros.extract(FRAME, 2, theta=0.1))

    def read(path, _):
        with warnings.catch_warnings(record=True, action="always") as notes:
            explained = found().explain(**{keyword: path}, threads=1)
        return "".join(str(note.message) for note in notes) + repr(explained)

    return read


USES = {
    "result": read_result,
    "sheet": explain_with("column_data"),
    "sets": explain_with("row_sets"),
}


def load(path):
    """A seed as the content of each of its files."""
    files = sorted(path.iterdir()) if path.is_dir() else [path]
    return {it.relative_to(path.parent): it.read_bytes() for it in files}


def lay_out(files, folder):
    """Writes `files` as all that `folder` holds, and returns the path to give to laros."""
    shutil.rmtree(folder, ignore_errors=True)
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder / name.parts[0]


def work(target, folder, seed, inputs, seconds):
    """Ends the process with an error at the first fault, and leaves its input in `folder`."""
    resource.setrlimit(resource.RLIMIT_AS, (CAP, CAP))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    warnings.simplefilter("ignore")
    use = USES.get(target, read_table)
    choices = OPTIONS | (TABLE_OPTIONS if target in ("text", "long", "workbook") else {})
    dice = random.Random(seed)
    seeds = [load(it) for it in sorted((folder / "seeds").iterdir())]
    kept, messages = [], set()
    progress = os.open(folder / "progress", os.O_CREAT | os.O_WRONLY | os.O_TRUNC)
    for number in range(1, inputs + 1):
        files = dice.choice(kept if kept and dice.random() < 0.4 else seeds)
        name = dice.choice(list(files))
        files = files | {name: damaged(files[name], dice)}
        options = {key: dice.choice(it) for key, it in choices.items() if dice.random() < 0.03}
        path = lay_out(files, folder / "input")
        os.pwrite(progress, json.dumps([number, options]).ljust(1000).encode(), 0)
        signal.setitimer(signal.ITIMER_PROF, PATIENCE)
        try:
            message = use(path, options)
        except (ValueError, MemoryError, OSError) as error:
            message = str(error)
        if target != "workbook" and path.name != "delta.parquet":
            # Their decoders panic at many kinds of damage, which laros makes an error of.
            assert "its decoder gave up" not in message, message
        # The TIFF decoder prints a line of its own when a tag is too long, which is no fault.
        assert os.fstat(2).st_size == 0 or b"panicked" not in (folder / "stderr").read_bytes()
        message = re.sub(r'".*"|\d+', "", message)
        if message not in messages and len(kept) < MOST_KEPT:
            messages.add(message)
            kept.append(files)
        if time.process_time() > seconds:
            break


if __name__ == "__main__":
    target, folder, seed, inputs, seconds = sys.argv[1:]
    work(target, Path(folder), seed, int(inputs), float(seconds))

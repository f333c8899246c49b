"""Repeats the experiments of Doan, Toh and Vavasis, and rewrites docs/reproduction.md."""

import argparse
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

import laros
import numpy as np
from matplotlib.figure import Figure

from .measure import ROOT, public
from .page import figure, rewrite, table
from .planted import Floats

PAGE = ROOT / "docs" / "reproduction.md"
GRID = [k / unit for unit in (100, 10, 1) for k in range(1, 10)] + [10]

#: The paper's Table 1: pixels and images.
SAILBOAT = [(710, 15), (694, 6), (252, 10), (156, 5), (268, 7), (119, 9), (439, 1), (34, 11)]
#: Its Table 3: pixels, images, and the least significance in per cent.
FACES = [
    (38, 1557, 95.14),
    (27, 896, 92.19),
    (29, 1096, 87.61),
    (24, 847, 83.12),
    (25, 791, 83.67),
    (28, 673, 83.27),
    (21, 578, 80.38),
    (20, 555, 87.59),
    (35, 291, 80.73),
    (13, 598, 71.31),
]


def sailboat() -> Floats:
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "laros", "demo", "--out", f"{folder}/demo"]
        subprocess.run(command, check=True, capture_output=True)
        return np.array(laros.read(f"{folder}/demo/sailboat.npy").data, dtype=float)


def size(feature: laros.Feature) -> str:
    return f"{len(feature.rows)} × {len(feature.columns)}"


def side_by_side(header: list[str], columns: list[list[str]]) -> str:
    count = max(map(len, columns))
    padded = [column + [""] * (count - len(column)) for column in columns]
    return table(["", *header], ([str(k + 1), *(c[k] for c in padded)] for k in range(count)))


def sailboat_features(images: Floats) -> str:
    runs = [
        laros.extract(images, 20, theta=0.2, solver="dual-ppa"),
        laros.extract(images, 20, theta_grid="paper", solver="dual-ppa"),
        laros.extract(images, 20),
    ]
    ours = [[f"{size(f)}, {f.status}" for f in run.features] for run in runs]
    header = ["The paper", "Dual PPA, θ = 0.2", "Dual PPA, the paper's grid", "The defaults"]
    return side_by_side(header, [[f"{pixels} × {count}" for pixels, count in SAILBOAT], *ours])


def effort(matrix: Floats, early_stop: bool, seconds: float) -> str:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", laros.ConvergenceWarning)
        run = laros.solve(matrix, 0.2, solver="dual-ppa", early_stop=early_stop, max_time=seconds)
    steps = f"{run.iterations}, {run.inner_iterations}"
    times = f"{figure(run.time, 2)} s, {figure(run.test_time, 2) if run.test_time else 0} s"
    end = "early stop" if run.stopped_early else f"gap {run.gap:.0e}"
    return f"{steps}, {times} ({end if run.status == 'certified' else f'{run.status}, {end}'})"


def early_stop(images: Floats, seconds: float) -> str:
    rest, rows = images.copy(), []
    for number, feature in enumerate(laros.extract(images, 20, theta=0.2).features):
        rows.append([f"A{number}", effort(rest, False, seconds), effort(rest, True, seconds)])
        rest[np.ix_(feature.rows, feature.columns)] = 0
    return table(["Matrix", "Without the early stop", "With it"], rows)


def full_frey(faces: Floats, seconds: float) -> str:
    auto = laros.solve(faces, 0.2)
    rows = [
        ["The paper", "245, 6466, 1,210 s, 0 s", "100, 2140, 425 s, 23.7 s"],
        ["Dual PPA", effort(faces, False, seconds), effort(faces, True, seconds)],
    ]
    ours = f"The default solver certifies the same optimum in {figure(auto.time, 2)} s."
    return f"{table(['', 'Without the early stop', 'With it'], rows)}\n\n{ours}"


def face_features(faces: Floats) -> str:
    def described(feature: laros.Feature) -> str:
        return f"{size(feature)}, {100 * feature.least_significance:.2f} %"

    fixed = laros.extract(faces, theta=0.2).features
    chosen = laros.extract(faces, theta_grid="paper").features
    columns = [
        [f"{pixels} × {count}, {least:.2f} %" for pixels, count, least in FACES],
        [f"{described(f)}, {f.status}" for f in fixed],
        [f"θ = {f.theta:g}: {described(f)}, {f.status}" for f in chosen],
    ]
    return side_by_side(["The paper", "θ = 0.2", "θ chosen on the paper's grid"], columns)


def draw_curve(faces: Floats, path: Path) -> None:
    points = [laros.extract(faces, 1, theta=theta).features[0].curve[0] for theta in GRID]
    picture = Figure(figsize=(6, 3.6), layout="constrained")
    axes = picture.subplots()
    axes.plot([p["averaging"] for p in points], [p["largeness"] for p in points], ".-")
    for point in points:
        if point["theta"] in (0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1, 10):
            place = (point["averaging"], point["largeness"])
            axes.annotate(f"θ = {point['theta']:g}", place, (7, -7), textcoords="offset points")
    axes.set(xlabel="averaging R", ylabel="largeness L", xlim=(-300, 15500))
    picture.savefig(path, dpi=110)


def draw_features(faces: Floats, path: Path) -> None:
    rows = {
        "bright": laros.extract(faces, theta=0.2),
        "dark": laros.extract(faces, 3, negative=255, theta_grid="paper"),
    }
    picture = Figure(figsize=(8, 2.7), layout="constrained")
    grid = picture.subplots(2, 10)
    for panel in grid.flat:
        panel.axis("off")
    for panels, (kind, result) in zip(grid, rows.items(), strict=True):
        for number, (panel, feature) in enumerate(zip(panels, result.features, strict=False), 1):
            marked = np.full(560, np.nan)
            marked[feature.rows] = 1
            panel.imshow(faces.mean(axis=1).reshape(28, 20), cmap="gray")
            panel.imshow(marked.reshape(28, 20), cmap="Wistia", vmin=0, vmax=1)
            panel.set_title(f"{kind} {number}", fontsize=8)
    picture.savefig(path, dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--limit", type=float, default=300, help="seconds for each run of a PPA")
    seconds = parser.parse_args().limit
    faces, images = np.asarray(laros.read(public("frey.mat")).data, dtype=float), sailboat()
    rewrite(PAGE, "sailboat", sailboat_features(images))
    rewrite(PAGE, "early stop", early_stop(images, seconds))
    rewrite(PAGE, "faces", face_features(faces))
    draw_curve(faces, PAGE.with_name("frey-curve.png"))
    draw_features(faces, PAGE.with_name("frey-features.png"))
    rewrite(PAGE, "frey", full_frey(faces, seconds))
    print(f"Rewrote {PAGE}")


if __name__ == "__main__":
    main()

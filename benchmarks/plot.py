"""The plot of the speed table."""

from matplotlib import rc_context
from matplotlib.figure import Figure

MARKS = {
    "target met": ("o", "#0072b2"),
    "target missed": ("X", "#d55e00"),
    "at least": (">", "0.2"),
}


def ratios(path: str, races: list[tuple[str, str, float, float, float, bool]]) -> None:
    """Draws, for each work and peer, the measured ratio beside its target and its aim."""
    works, peers, measured, targets, aims, stopped = zip(*races, strict=True)
    places = range(len(races))
    figure = Figure(figsize=(9, 1.2 + 0.38 * len(races)), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="times faster than the peer")
    axes.axvline(1, color="0.3", linewidth=0.8)
    axes.hlines(places, targets, aims, color="0.82", linewidth=9, label="from target to aim")
    kinds = [
        "at least" if cut else "target met" if ratio >= must else "target missed"
        for ratio, must, cut in zip(measured, targets, stopped, strict=True)
    ]
    for kind, (marker, colour) in MARKS.items():
        if chosen := [k for k in places if kinds[k] == kind]:
            axes.plot([measured[k] for k in chosen], chosen, marker, color=colour, label=kind)
    names = [
        f"{work} against {peer.split(' (')[0]}" for work, peer in zip(works, peers, strict=True)
    ]
    axes.set_yticks(places, names)
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.invert_yaxis()
    axes.grid(axis="x", color="0.92")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=4, frameon=False)
    with rc_context({"svg.hashsalt": "laros", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})

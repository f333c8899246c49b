"""The plot of the speed table."""

from matplotlib import rc_context
from matplotlib.figure import Figure


def ratios(path: str, races: list[tuple[str, str, float, float, float]]) -> None:
    """Draws, for each work and peer, the measured ratio beside its target and its aim."""
    works, peers, measured, targets, aims = zip(*races, strict=True)
    places = range(len(races))
    figure = Figure(figsize=(9, 1.2 + 0.38 * len(races)), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel="times faster than the peer")
    axes.axvline(1, color="0.3", linewidth=0.8)
    axes.hlines(places, targets, aims, color="0.82", linewidth=9, label="from target to aim")
    for met, colour, marker in ((True, "#0072b2", "o"), (False, "#d55e00", "X")):
        chosen = [k for k in places if (measured[k] >= targets[k]) == met]
        if chosen:
            label = "target met" if met else "target missed"
            axes.plot([measured[k] for k in chosen], chosen, marker, color=colour, label=label)
    names = [
        f"{work} against {peer.split(' (')[0]}" for work, peer in zip(works, peers, strict=True)
    ]
    axes.set_yticks(places, names)
    axes.xaxis.set_major_formatter("{x:,g}")
    axes.invert_yaxis()
    axes.grid(axis="x", color="0.92")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    figure.legend(loc="outside upper right", ncols=3, frameon=False)
    with rc_context({"svg.hashsalt": "laros", "svg.fonttype": "none"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})

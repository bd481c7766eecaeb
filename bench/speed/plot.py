"""Draws seconds against megabytes, on logarithmic axes."""

from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter


def draw(megabytes: list[float], series: dict[str, list[float]], into: Path) -> None:
    figure = Figure(figsize=(8, 4.5), layout="constrained")
    axes = figure.subplots()
    for name, seconds in sorted(series.items(), key=lambda line: -line[1][-1]):
        axes.loglog([size / 1000 for size in megabytes], seconds, marker="o", label=name)
    axes.set(xlabel="XML, in GB", ylabel="seconds")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.set_xticks([0.1, 0.25, 0.5, 1, 2, 4, 8])
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": "coxml"}):
        figure.savefig(into, metadata={"Date": None})

"""How well the speeds fit the trips that were held out."""

from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from bimodal.model import InputError
from bimodal.model.space.speeds.drives import scores
from bimodal.model.world import World
from bimodal.viz.figures.style import COLOURS, new_axes


def speed_fit_figure(held_out: pd.DataFrame) -> Figure:
    """From a table like speed_fit.csv."""
    axes = new_axes(1, 2, (7.5, 4.4), sharex=True, sharey=True)[0]
    longest = 1.1 * np.quantile(held_out[["observed_min", "after_min"]], 0.995)
    sides = zip(axes, ("before", "after"), scores(held_out), COLOURS[1::-1], strict=True)
    for ax, side, score, colour in sides:
        simulated = held_out[f"{side}_min"]
        ax.scatter(held_out.observed_min, simulated, 6, colour, alpha=0.4, lw=0, rasterized=True)
        ax.axline((0, 0), slope=1, color="#222", linewidth=0.8)
        ax.set_title(f"{side.title()} the fit\n{score}", fontsize="medium")
        ax.set(xlim=(0, longest), ylim=(0, longest), aspect="equal", xlabel="Observed (min)")
    axes[0].set_ylabel("Simulated (min)")
    return axes[0].figure


def save_speed_fit(world: World, file: Path) -> None:
    if world.speed_fit is None:
        raise InputError("--plot draws the fit of speeds. Set region.observed_trips for one.")
    if file.suffix.lower() not in (".png", ".svg", ".pdf"):
        raise InputError(f"--plot {file}: end the name with .png, .svg or .pdf.")
    try:
        speed_fit_figure(world.speed_fit.held_out).savefig(file, dpi=200)
    except OSError as error:
        raise InputError(f"Cannot write {file}: {error.strerror}.") from None

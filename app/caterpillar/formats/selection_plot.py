"""A picture of a target against its selection, after figure 17.3 of Schwarz's thesis."""

import io
import threading
from typing import TYPE_CHECKING

import numpy as np

from caterpillar.formats.chosen_units import Reports

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_FEATURES = 8
_LIGHT, _DARK, _FURTHER = "#e69f00", "#14325c", "#9db7d5"
# Matplotlib's fonts are shared, and not safe for two threads.
_DRAWING = threading.Lock()


def plot_selection(units: Reports, duration: float, title: str) -> bytes:
    """A PNG with a panel for each of the scalar features that cost most, and one for the costs."""
    # Matplotlib takes a second to load.
    from matplotlib.figure import Figure

    names = sorted({name for unit in units for name in unit["values"]})
    names.sort(key=lambda name: -sum(unit["costs"].get(name) or 0 for unit in units))
    names = names[:_MOST_FEATURES]
    size = float(np.clip(60 / np.sqrt(len(units) + 1), 2, 7))
    with _DRAWING:
        figure = Figure((12, 1.9 * len(names) + 2.6), layout="constrained")
        panels = figure.subplots(len(names) + 1, sharex=True, squeeze=False)[:, 0]
        for panel, name in zip(panels, names, strict=False):
            _draw_feature(panel, units, name, size)
        _draw_costs(panels[-1], units, size)
        for panel in {panels[0], panels[-1]}:
            panel.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, frameon=False)
        end = max((unit["target_end"] for unit in units), default=duration)
        panels[-1].set(xlabel="Time in the target (s)", xlim=(0, end))
        figure.suptitle(title, parse_math=False)
        file = io.BytesIO()
        figure.savefig(file, format="png", dpi=110)
    return file.getvalue()


def _draw_feature(panel: "Axes", units: Reports, name: str, size: float) -> None:
    first = [unit for unit in units if unit["layer"] == 0]
    further = [unit for unit in units if unit["layer"] > 0]
    for shown, side, marker, colour, label in (
        (further, "unit", "+", _FURTHER, "further layers"),
        (first, "target", "o", _LIGHT, "target"),
        (first, "unit", "x", _DARK, "selected"),
    ):
        if shown:
            values = np.array([unit["values"].get(name, {}).get(side) for unit in shown], float)
            panel.plot(
                _times(shown), values, marker, color=colour, ms=size, mfc="none", label=label
            )
    if name == "duration":
        # Grains differ by a few samples, which would otherwise fill the panel.
        panel.set_ylim(0, 1.1 * panel.get_ylim()[1])
    panel.set_ylabel(name, parse_math=False)
    panel.grid(alpha=0.25)


def _draw_costs(panel: "Axes", units: Reports, size: float) -> None:
    first = [unit for unit in units if unit["layer"] == 0]
    for key, colour in (("target_cost", _DARK), ("join_cost", "#c0392b")):
        costs = [unit[key] for unit in first]
        label = key.replace("_", " ")
        panel.plot(_times(first), costs, ".-", color=colour, ms=size, lw=0.7, label=label)
    panel.set_ylabel("cost")
    panel.grid(alpha=0.25)


def _times(units: Reports) -> list[float]:
    return [(unit["target_start"] + unit["target_end"]) / 2 for unit in units]

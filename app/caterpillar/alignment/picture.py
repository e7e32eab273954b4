"""A spectrogram with the aligned notes on it, after figure 5.7 of Schwarz's thesis."""

import io
import math

import numpy as np
from matplotlib import colormaps
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from caterpillar.alignment.bands import BAND_COUNT, FRAME_RATE, LOWEST_PITCH, band_spectrogram
from caterpillar.alignment.result import Alignment
from caterpillar.alignment.signal import Singles
from caterpillar.formats.note_names import note_name

_ROW_SECONDS = 15
_MOST_ROWS = 40
_RANGE_DB = 55


def plot_alignment(signal: Singles, alignment: Alignment, title: str) -> bytes:
    """A PNG in rows, like a page of music. Some note must be played."""
    levels = 20 * np.log10(band_spectrogram(signal, alignment.tuning_cents).T + 1e-9)
    played = [each for each in alignment.notes if each.is_played]
    notes = np.array([(each.start, each.end, each.note.pitch, each.confidence) for each in played])
    lowest, highest = int(notes[:, 2].min()) - 4, int(notes[:, 2].max()) + 20
    count = min(math.ceil(alignment.duration / _ROW_SECONDS), _MOST_ROWS)
    edges = np.linspace(0, alignment.duration, count + 1)
    colours, loudest = colormaps["RdYlBu"], levels.max()
    figure = Figure((16, 2.6 * count + 0.8), layout="constrained")
    panels = figure.subplots(count, squeeze=False)[:, 0]
    for panel, begin, finish in zip(panels, edges, edges[1:], strict=False):
        first, last = int(begin * FRAME_RATE), min(int(finish * FRAME_RATE) + 1, levels.shape[1])
        left, right = (first - 0.5) / FRAME_RATE, (last - 0.5) / FRAME_RATE
        panel.imshow(
            levels[:, first:last],
            cmap="Greys",
            vmin=loudest - _RANGE_DB,
            vmax=loudest + 10,
            origin="lower",
            aspect="auto",
            extent=(left, right, LOWEST_PITCH - 0.5, LOWEST_PITCH + BAND_COUNT - 0.5),
        )
        starts, ends, pitches, confidences = notes[(notes[:, 1] > begin) & (notes[:, 0] < finish)].T
        panel.vlines(starts, pitches - 2, highest, colours(confidences), linewidth=0.6)
        panel.hlines(pitches, starts, ends, colours(confidences), linewidth=2.5)
        ticks = [pitch for pitch in range(lowest, highest) if pitch % 12 == 0]
        panel.set_yticks(ticks, list(map(note_name, ticks)))
        panel.set(xlim=(begin, finish), ylim=(lowest, highest))
    panels[-1].set_xlabel("Time in the recording (s)")
    figure.colorbar(ScalarMappable(cmap=colours), ax=panels[0], label="confidence", pad=0.01)
    figure.suptitle(title, parse_math=False)
    file = io.BytesIO()
    figure.savefig(file, format="png", dpi=100)
    return file.getvalue()

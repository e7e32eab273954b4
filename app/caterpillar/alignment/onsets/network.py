"""A stack of convolutions over time that scores each frame as a note's onset.

`benchmarks/alignment_training.py` makes its weights from synthesised performances.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np

from caterpillar.alignment.signal import Singles

WEIGHTS_PATH = Path(__file__).with_name("weights.npz")
DILATIONS = (1, 2, 4, 8)
CONTEXT = sum(DILATIONS)
"""The frames that it reads on either side of one that it scores."""

Weights = Mapping[str, Singles]


@cache
def trained_weights() -> Weights:
    with np.load(WEIGHTS_PATH) as file:
        return {name: file[name].astype(np.float32) for name in file.files}


def onset_scores(weights: Weights, inputs: Singles, trace: list[Singles] | None = None) -> Singles:
    """(notes, frames - 2 * CONTEXT): log-probabilities, up to a constant for each note.

    `trace` collects what each layer reads and adds, and then the last one's output, for training.
    """
    trace = [] if trace is None else trace
    hidden = _dense(inputs, weights["input"])
    for layer, step in enumerate(DILATIONS):
        middle = hidden[:, step:-step]
        taps = np.concatenate([hidden[:, : -2 * step], middle, hidden[:, 2 * step :]], axis=2)
        added = np.maximum(_dense(taps, weights[f"taps{layer}"]) + weights[f"bias{layer}"], 0)
        hidden = middle + added
        trace += [taps, added]
    trace.append(hidden)
    return _dense(hidden, weights["output"])[:, :, 0]


def _dense(values: Singles, matrix: Singles) -> Singles:
    """As one matrix product, which is faster than one for each note."""
    return (values.reshape(-1, len(matrix)) @ matrix).reshape(*values.shape[:2], -1)

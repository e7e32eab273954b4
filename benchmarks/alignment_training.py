"""Trains the onset network of alignment, and replaces the weights in the package.

Run as `python -m benchmarks.alignment_training`. It takes about half an hour on one core.
"""

import numpy as np
from scipy.special import softmax

from benchmarks.alignment_examples import examples
from caterpillar.alignment.onsets.features import network_input
from caterpillar.alignment.onsets.network import CONTEXT, DILATIONS, WEIGHTS_PATH, onset_scores

PERFORMANCES = 500
SCORED_FRAMES = 14
WIDTH = 48
EPOCHS = 8
BATCH = 64
LEARNING_RATE = 3e-3
WEIGHT_DECAY = 0.05


def gather(count):
    reach = SCORED_FRAMES + CONTEXT
    parts = [part for number in range(count) for part in examples(number, reach)]
    return [np.concatenate(column) for column in zip(*parts, strict=True)]


def initial_weights(inputs, random):
    shapes = {"input": (inputs, WIDTH), "output": (WIDTH, 1)}
    shapes |= {f"taps{layer}": (3 * WIDTH, WIDTH) for layer in range(len(DILATIONS))}
    weights = {
        name: random.normal(0, 0.7 / shape[0] ** 0.5, shape) for name, shape in shapes.items()
    }
    weights |= {f"bias{layer}": np.zeros(WIDTH) for layer in range(len(DILATIONS))}
    return {name: values.astype(np.float32) for name, values in weights.items()}


def loss_and_gradients(weights, inputs, fractions):
    """Cross-entropy against each onset, shared between the frames on either side of it."""
    trace = []
    likely = softmax(onset_scores(weights, inputs, trace), axis=1)
    wanted, middle = np.zeros_like(likely), likely.shape[1] // 2
    wanted[:, middle], wanted[:, middle + 1] = 1 - fractions, fractions
    slope = ((likely - wanted) / len(inputs))[:, :, None]
    gradients = {"output": _flat(trace.pop()).T @ _flat(slope)}
    slope = slope * weights["output"].T
    for layer, step in reversed(list(enumerate(DILATIONS))):
        inner = _flat(slope * (trace.pop() > 0))
        gradients[f"taps{layer}"] = _flat(trace.pop()).T @ inner
        gradients[f"bias{layer}"] = inner.sum(axis=0)
        taps = (inner @ weights[f"taps{layer}"].T).reshape(*slope.shape[:2], 3, -1)
        taps[:, :, 1] += slope
        slope = np.zeros((len(taps), taps.shape[1] + 2 * step, taps.shape[3]), taps.dtype)
        for tap in range(3):
            slope[:, tap * step :][:, : taps.shape[1]] += taps[:, :, tap]
    gradients["input"] = _flat(inputs).T @ _flat(slope)
    return -(wanted * np.log(likely + 1e-12)).sum() / len(inputs), gradients


def train(curves, facts, fractions):
    """By AdamW, with a rate that falls to zero."""
    random = np.random.default_rng(0)
    weights = initial_weights(2 * curves.shape[2] + facts.shape[1], random)
    means, squares = ({name: 0 * values for name, values in weights.items()} for _ in range(2))
    step, steps = 0, EPOCHS * (len(curves) // BATCH)
    for epoch in range(EPOCHS):
        losses = []
        for batch in np.array_split(random.permutation(len(curves)), len(curves) // BATCH):
            inputs = network_input(curves[batch].astype(np.float32), facts[batch])
            loss, gradients = loss_and_gradients(weights, inputs, fractions[batch])
            losses.append(loss)
            step += 1
            rate = LEARNING_RATE * min(step / 300, 1 - step / steps)
            for name, gradient in gradients.items():
                means[name] += 0.1 * (gradient - means[name])
                squares[name] += max(0.01, 1 / step) * (gradient**2 - squares[name])
                move = means[name] / (np.sqrt(squares[name]) + 1e-8)
                weights[name] -= rate * (move + WEIGHT_DECAY * weights[name])
        print(f"epoch {epoch + 1}: loss {np.mean(losses):.3f}", flush=True)
    return weights


def save(weights):
    np.savez(WEIGHTS_PATH, **{name: values.astype(np.float16) for name, values in weights.items()})


def _flat(values):
    return values.reshape(-1, values.shape[-1])


if __name__ == "__main__":
    save(train(*gather(PERFORMANCES)))

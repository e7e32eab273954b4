"""The spectrum of layered units against a recording's, and the gains that bring them nearest.

Unrelated sounds add in power. A spectrum here is the power in each mel band, and last the whole
power, which keeps the level right and checks what lies above the bands.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from caterpillar.analysis.frames import FLOOR_DB
from caterpillar.selection.joins import Indices
from caterpillar.selection.scaling import Floats

AUDIBLE_RANGE_DB = 60
_LEVEL_SHARE = 0.3
_ROUNDS = 8
_FINAL_ROUNDS = 40
# What is still lacking is taken with the mix lowered until it exceeds only this share of bands.
_EXCEEDING = 0.15
_LEAST_LACK = 0.05
_TINY = 1e-20
_DB = 10 / np.log(10)


def spectra(bands: Floats, energy: Floats, level_db: Floats) -> Floats:
    """(units, bands + 1).

    Frames reach beyond a unit, as its fades do. A unit just before a hit is so taken to be as loud
    as its frames, lest it be amplified and let the hit in.
    """
    power = np.where(level_db > FLOOR_DB, np.maximum(10 ** (level_db / 10), energy), 0)
    return np.asarray(np.nan_to_num(np.hstack([bands * power / np.maximum(energy, _TINY), power])))


@dataclass(frozen=True)
class Mix:
    wanted: Floats
    """(positions, bands + 1)."""
    floor: Floats
    """(bands + 1,): differences under it do not count."""
    ceiling: float
    """The greatest gain, as a ratio of powers."""
    parts: Floats
    """(positions, layers, bands + 1), all zero where a layer rests."""
    gains: Floats
    """(positions, layers), ratios of powers."""

    @classmethod
    def begin(cls, wanted: Floats, first: Floats, max_gain_db: float) -> "Mix":
        floor = np.full(wanted.shape[1], wanted[:, :-1].max() * 10 ** (-AUDIBLE_RANGE_DB / 10))
        floor[-1] = 0
        count, width = wanted.shape
        empty = np.zeros((count, 0, width)), np.zeros((count, 0))
        return cls(wanted, floor + _TINY, 10 ** (max_gain_db / 10), *empty).with_layer(first)

    @cached_property
    def total(self) -> Floats:
        return np.asarray(np.einsum("pl,plb->pb", self.gains, self.parts))

    def errors(self) -> Floats:
        """The mean difference in dB at each position."""
        return self._error(self.total, self.wanted)

    def lacking(self) -> Floats:
        """The spectra that a further layer should have."""
        wanted, total = self.wanted + self.floor, self.total + _TINY
        lowering = np.quantile((wanted / total)[:, :-1], _EXCEEDING, axis=1, keepdims=True)
        return np.asarray(np.maximum(wanted - total * lowering, _LEAST_LACK * wanted))

    def errors_with(self, positions: Indices, further: Floats) -> Floats:
        """The error if each of the spectra `further` joined the mix at its position."""
        wanted, parts = self.wanted[positions], np.stack([self.total[positions], further], axis=1)
        gains = np.column_stack([np.full(len(further), 0.5), self._first_guess(wanted, further)])
        gains = self._fit(parts, wanted, gains, np.array([1, self.ceiling]), _ROUNDS)
        return self._error(np.einsum("pl,plb->pb", gains, parts), wanted)

    def with_layer(self, further: Floats) -> "Mix":
        parts = np.concatenate([self.parts, further[:, None]], axis=1)
        gains = np.column_stack([self.gains, self._first_guess(self.wanted, further)])
        fitted = self._fit(parts, self.wanted, gains, np.array(self.ceiling), _FINAL_ROUNDS)
        return replace(self, parts=parts, gains=fitted)

    def _first_guess(self, wanted: Floats, further: Floats) -> Floats:
        ratios = (wanted + self.floor) / (further + _TINY)
        return np.asarray(np.minimum(ratios.min(axis=1) * 2, self.ceiling))

    def _weights(self) -> Floats:
        bands = len(self.floor) - 1
        return np.append(np.full(bands, (1 - _LEVEL_SHARE) / bands), _LEVEL_SHARE)

    def _error(self, total: Floats, wanted: Floats) -> Floats:
        differences = np.abs(np.log((total + self.floor) / (wanted + self.floor)))
        return np.asarray(_DB * differences @ self._weights())

    def _fit(
        self, parts: Floats, wanted: Floats, gains: Floats, ceilings: Floats, rounds: int
    ) -> Floats:
        """Each gain moves by the mean difference in the bands where its layer is heard."""
        floor, weights = self.floor, self._weights()
        wanted = wanted + floor
        for _ in range(rounds):
            total = np.einsum("pl,plb->pb", gains, parts) + floor
            shares = weights / total
            pull = np.einsum("plb,pb->pl", parts, shares * np.log(wanted / total))
            steps = pull / (np.einsum("plb,pb->pl", parts, shares) + _TINY)
            gains = np.clip(gains * np.exp(steps), _TINY, ceilings)
        return gains

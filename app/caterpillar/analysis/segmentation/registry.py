"""The segmentation modes. A new one is a module with a `Mode`, listed here."""

from collections.abc import Mapping
from types import MappingProxyType

from caterpillar.analysis.segmentation.beat import BEAT
from caterpillar.analysis.segmentation.foreground import FOREGROUND
from caterpillar.analysis.segmentation.grain import GRAIN
from caterpillar.analysis.segmentation.labelled import LABELS
from caterpillar.analysis.segmentation.mode import Mode
from caterpillar.analysis.segmentation.novelty import NOVELTY
from caterpillar.analysis.segmentation.onset import ONSET
from caterpillar.analysis.segmentation.pitch import PITCH
from caterpillar.analysis.segmentation.scored import SCORE
from caterpillar.analysis.segmentation.silence import SILENCE
from caterpillar.analysis.segmentation.spoken import PREDICTED, SPEECH
from caterpillar.analysis.segmentation.whole_file import FILE

MODES: Mapping[str, Mode] = MappingProxyType(
    {
        mode.name: mode
        for mode in (
            GRAIN,
            ONSET,
            FILE,
            SILENCE,
            FOREGROUND,
            PITCH,
            NOVELTY,
            BEAT,
            LABELS,
            SCORE,
            SPEECH,
            PREDICTED,
        )
    }
)

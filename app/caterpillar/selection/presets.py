"""The built-in named recipes."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Preset:
    description: str
    recipe: Mapping[str, Any]


DEFAULT_PRESETS: Mapping[str | None, str] = {
    "recording": "mosaic",
    "score": "instrument",
    "table": "plain",
    "curves": "plain",
    "text": "speech",
    "dubbed text": "dubbing",
    None: "texture",
}
"""By the kind of target."""

# Together, the distance between two log-mel spectra at one level, and a like stereo image.
_SPECTRUM = {
    "mfcc": 1.0,
    "spectral_fill": 0.6,
    "level": 1.0,
    "stereo_width": 0.02,
    "duration": 0.005,
}

_SPEECH: Mapping[str, Any] = {
    "unit_types": ["semiphone"],
    "weights": {
        "phone": 20.0,
        "adjacent_phone": 1.0,
        "diphone": 0.3,
        "previous_phone": 0.2,
        "next_phone": 0.2,
        "word": 0.15,
        "stress": 0.05,
        "before_pause": 0.03,
        "position_in_syllable": 0.02,
        "position_in_word": 0.03,
        "position_in_sentence": 0.02,
        "part_of_speech": 0.02,
        "duration": 0.5,
        "pitch": 0.05,
        "log_energy": 0.5,
        "mfcc": 1.0,
        "confidence": 0.1,
    },
    "distances": {
        **{
            name: {"kind": "phonetic"}
            for name in ("phone", "adjacent_phone", "previous_phone", "next_phone")
        },
        "duration": {"kind": "euclidean", "spread": 0.02},
        "pitch": {"kind": "euclidean", "spread": 2},
        "confidence": {"kind": "euclidean", "spread": 0.5},
    },
    "target": {"regions": [{"values": {"confidence": 1}}]},
    "join": {"penalty": 0.6, "features": {"mfcc": 2.0, "pitch": 0.1, "log_energy": 0.5}},
    "halves": {
        "type": "semiphone",
        "bridge_type": "diphone",
        "penalty": 0.2,
        "features": {"mfcc": 2.0, "pitch": 0.1, "log_energy": 0.5},
    },
    "search": {"within": "phone", "candidates": 60, "continuation": 6},
    "transform": {"gain": "none", "duration": "natural", "crossfade": 0.012, "max_shift": 0.006},
}

PRESETS: Mapping[str, Preset] = {
    "mosaic": Preset(
        "Follows the target's timbre, pitch and level with one unit at a time.",
        {
            "weights": {
                **_SPECTRUM,
                "f0": 0.02,
                "spectral_centroid": 0.02,
                "log_energy.slope": 0.03,
            },
            "join": {"features": {"mfcc": 0.05}, "penalty": 0.01},
            "search": {"candidates": 80},
            "transform": {"gain": "envelope", "max_gain_db": 30},
        },
    ),
    "closest": Preset(
        "As near the target as possible, with up to six layers of short grains.",
        {
            "segment": "grain:length=0.0232",
            "filters": ["duration>=0.02"],
            "target": {"shortest_unit": 0.02},
            "weights": _SPECTRUM,
            "transform": {"max_gain_db": 30},
            "join": {"penalty": 0.005},
            "search": {"candidates": 100, "continuation": 2},
            "layers": {"count": 6},
        },
    ),
    "plain": Preset(
        "Follows just what a table or curves give.",
        {
            "weights": {"duration": 0.005},
            "join": {"features": {"mfcc": 0.005}, "penalty": 0.001},
        },
    ),
    "texture": Preset(
        "Free synthesis of any length: a smooth walk through the corpus that seldom repeats.",
        {
            "weights": {"mfcc": 1.0, "level": 0.5, "duration": 0.005},
            "join": {
                "features": {"mfcc": 0.5},
                "penalty": 0.2,
                "repeat_penalty": 5,
                "learned": 0.1,
            },
            "search": {"variation": 0.5, "continuation": 16},
            "transform": {"max_gain_db": 12, "crossfade": 0.03, "max_shift": 0.005},
        },
    ),
    "drums": Preset(
        "Plays a beat, beatboxing or a drum score with whole hits that ring on.",
        {
            "segment": "onset:threshold=1",
            "weights": {
                "category": 10.0,
                "attack_bands": 1.0,
                "decay_rate": 0.2,
                "rise_time": 1.0,
                "level": 0.5,
                "duration": 0.02,
            },
            "target": {
                "segment": "onset",
                "silence_db": -80,
                "regions": [{"values": {"rise_time": 0}}],
            },
            "join": {"weight": 0},
            "search": {"candidates": 50, "continuation": 0},
            "transform": {"duration": "ring", "max_gain_db": 18, "crossfade": 0.005},
        },
    ),
    "loops": Preset(
        "Rebuilds a rhythm beat by beat from loops of a near tempo, stretched to its grid.",
        {
            "segment": "beat:levels=2",
            "filters": ["confidence>0"],
            "weights": {
                "duration": 10.0,
                "mfcc": 1.0,
                "attack_bands": 1.0,
                "loudness.temporal_mean": 0.3,
                "rise_time": 0.2,
                "level": 0.5,
                "confidence": 0.3,
            },
            "target": {"regions": [{"values": {"confidence": 1}}]},
            "join": {"penalty": 0.5, "features": {"mfcc.mean": 0.3}, "repeat_penalty": 0.3},
            "transform": {
                "duration": "fit",
                "max_stretch": 1.5,
                "stretch_cost": 10,
                "max_gain_db": 12,
                "crossfade": 0.005,
            },
        },
    ),
    "instrument": Preset(
        "Plays a score on recorded notes, with their recorded transitions where there are any.",
        {
            "weights": {
                "main_pitch": 10.0,
                # A unit is tuned by its measured pitch, so this is how far the written one is off.
                "midi_pitch": 0.1,
                "midi_velocity": 0.5,
                "category": 0.5,
            },
            "distances": {
                "main_pitch": {"kind": "euclidean", "spread": 1, "otherwise": 1000},
                "midi_pitch": {"kind": "euclidean", "spread": 1, "otherwise": 0},
                "midi_velocity": {"kind": "euclidean", "spread": 32, "otherwise": 0},
                "category": {"kind": "tree", "otherwise": 3},
                "pitch.start": {"kind": "euclidean", "spread": 1},
                "log_energy.start": {"kind": "euclidean", "spread": 6},
            },
            "penalties": {
                "polyphony>1": 3.0,
                "confidence<0.5 & midi_pitch!=null": 2.0,
                "confidence<0.8 & midi_pitch!=null": 0.5,
                "type=seminote & pitch.range>1": 0.3,
                "type=seminote & pitch.range>6": 0.7,
                "type=seminote & voicing<0.9": 0.3,
                "type=seminote & voicing<0.8": 0.7,
                "type=seminote & log_energy.range>15": 0.7,
                "type=grain & voicing<0.9": 0.5,
                "category=special technique": 0.75,
            },
            "target": {
                "shortest_rest": 0.06,
                "lengths": {"staccato": 0.5, "staccatissimo": 0.3, "spiccato": 0.4, "portato": 0.8},
            },
            "join": {"penalty": 1.5, "features": {"mfcc": 0.05}},
            "halves": {
                "type": "seminote",
                "bridge_type": "dinote",
                "bridge_filters": ["transition_width<=0.02", "pitch_excess<=1"],
                "penalty": 0.1,
                "features": {"mfcc": 0.3, "pitch": 1.0, "log_energy": 0.3},
            },
            "search": {"candidates": 50, "continuation": 4},
            "transform": {
                "duration": "sustain",
                "max_gain_db": 40,
                "gain_cost": 0.3,
                "max_transposition": 36,
                "transposition_cost": 0.3,
                "warn_transposition": 4.5,
                "max_stretch": 1000,
                "stretch_cost": 0.2,
                "crossfade": 0.03,
                "max_shift": 0.012,
                "release": 0.05,
            },
        },
    ),
    "speech": Preset("Says a text with recorded semiphones, each at its own length.", _SPEECH),
    "dubbing": Preset(
        "Says a text in the exact timing of its target, and nearer to its pitch.",
        {
            **_SPEECH,
            "weights": {**_SPEECH["weights"], "pitch": 0.4, "duration": 0.1},
            "transform": {
                **_SPEECH["transform"],
                "duration": "fit",
                "max_stretch": 8,
                "stretch_cost": 1.0,
                "max_transposition": 2,
                "transposition_cost": 0.05,
                "pitch_from": ["pitch"],
            },
        },
    ),
}

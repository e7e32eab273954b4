"""The recipe: one JSON document that says how to synthesise."""

from typing import Annotated, Literal

from pydantic import ConfigDict, Field

from caterpillar.validation import Closed

LONGEST_TARGET_SECONDS = 3 * 3600
MOST_CANDIDATES = 2000

Weight = Annotated[float, Field(ge=0, le=1e6)]
Weights = Annotated[dict[str, Weight], Field(max_length=100)]
Seconds = Annotated[float, Field(ge=0, le=LONGEST_TARGET_SECONDS)]
Share = Annotated[float, Field(ge=0.01, le=1)]
UnitId = Annotated[int, Field(ge=1, lt=2**53)]
Number = Annotated[float, Field(ge=-1e15, le=1e15)]
Preselection = Literal["auto", "exact", "indexed"]
Value = Number | str | list[Number] | None


class Section(Closed):
    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True, allow_inf_nan=False)


class Region(Section):
    """Wishes for the target units whose middle lies from `start` to `end`."""

    start: Seconds = 0
    end: Seconds = LONGEST_TARGET_SECONDS
    values: dict[str, Value] = Field(default_factory=dict, max_length=100)
    """Values by feature, in place of the target's own."""
    filters: list[str] = Field(default_factory=list, max_length=20)


class TargetOptions(Section):
    segment: str | None = None
    """How to cut a recording or curves. By default like the corpus."""
    silence_db: float = Field(-100.0, ge=-120, le=0)
    """Target units at or below this level are rests."""
    normalise: Literal["corpus", "separate"] = "corpus"
    """`separate` normalises the target by its own statistics, to span the corpus's range."""
    duration: float | None = Field(None, ge=0.01, le=LONGEST_TARGET_SECONDS)
    """Seconds. The target is slowed or sped up to this length. Needed if there is no target."""
    given_weight: Weight = 1.0
    """The weight of a feature that a table, curves or a region give and `weights` does not name."""
    regions: list[Region] = Field(default_factory=list, max_length=500)
    """Values and filters for parts of the target: each has `start`, `end`, `values`, `filters`."""
    split_above: Weight | None = None
    """Halve a target unit whose best target cost is above this, if its halves match better."""
    shortest_split: float = Field(0.04, ge=0.005, le=60)
    """Seconds. No half is shorter."""
    shortest_unit: float = Field(0.0, ge=0, le=60)
    """Seconds. Shorter target units, such as what is left over at the end, are rests."""
    shortest_rest: float = Field(0.0, ge=0, le=10)
    """Seconds. A written unit is held over a shorter gap to the next one of its voice."""
    lengths: dict[str, Share] = Field(default_factory=dict, max_length=100)
    """By a written unit's category, such as `staccato`, the share of its length that sounds."""
    gap_model: str | None = Field(None, max_length=300)
    """The n-gram model that predicts a phone or pitch written as `?`. By default the corpus's."""


class Distance(Section):
    kind: Literal[
        "euclidean", "duration", "boolean", "matrix", "data", "tree", "similarity", "phonetic"
    ]
    matrix: dict[str, dict[str, Weight]] = Field(default_factory=dict, max_length=500)
    """For `matrix`: distances by wanted and then offered value. One direction serves for both."""
    features: list[str] = Field(default=["mfcc"], min_length=1, max_length=20)
    """For `data`: the features whose means over two classes are compared."""
    otherwise: Weight | None = None
    """The distance where none is defined. By default the largest that is, and at least 1.
    For `euclidean`, that of a unit without a value."""
    spread: float | None = Field(None, ge=1e-9, le=1e9)
    """For numbers: the difference that counts as 1. By default the corpus's standard deviation."""


class TypeJoin(Section):
    penalty: Weight | None = None
    features: Weights | None = None


class JoinOptions(Section):
    weight: Weight = 1.0
    """Scales the whole join cost. Higher gives longer stretches of the sources."""
    penalty: Weight = 0.0
    """The cost of any join that is not between natural neighbours."""
    repeat_penalty: Weight = 0.0
    """The further cost of playing a unit twice in a row."""
    features: Weights = Field(default_factory=dict)
    """Weights by feature. A bare descriptor compares one unit's end with the next one's start."""
    by_type: dict[str, TypeJoin] = Field(default_factory=dict, max_length=20)
    """By unit type, another `penalty` or other `features` for a join into a unit of that type."""
    learned: Weight = 0.0
    """The weight of how unusual the step is between clusters of timbre, in the corpus's sounds."""
    clusters: int = Field(32, ge=2, le=256)
    """The number of those clusters."""
    model: str | None = Field(None, max_length=300)
    """The name of an n-gram model, whose order of symbols the units are to follow."""
    model_weight: Weight = 0.2
    """The weight of -ln P(symbol|history) under that model, for natural neighbours too."""


class HalfOptions(Section):
    type: str | None = None
    """If the corpus has halves of this type, such as `seminote`, target units are halved too."""
    bridge_type: str | None = None
    """The type that spans two halves from one unit into the next, such as `dinote`."""
    bridge_filters: list[str] = Field(default_factory=list, max_length=20)
    """Conditions on a bridge. If it fails one, its halves are no natural neighbours."""
    penalty: Weight = 0.0
    """In place of `join.penalty`, in the middle of a target unit."""
    features: Weights = Field(default_factory=dict)
    """In place of `join.features`, in the middle of a target unit."""


class SearchOptions(Section):
    solver: Literal["viterbi", "greedy"] = "viterbi"
    """`greedy` takes the cheapest next unit, and never looks ahead."""
    candidates: int = Field(200, ge=1, le=MOST_CANDIDATES)
    """Units preselected for each target unit."""
    preselection: Preselection = "auto"
    """`exact` compares every unit. `indexed` is faster, and may miss a few of the best candidates.
    `auto` is exact for up to 20,000 units."""
    within: str | None = None
    """A weighed text feature, such as `phone`. Only units with the wanted value are compared."""
    back_off_below: int = Field(5, ge=1, le=100_000)
    """With `within`, the nearest other values are admitted until there are this many units."""
    continuation: int = Field(8, ge=0, le=64)
    """The best candidates' successors are candidates too, for this many further target units."""
    variation: float = Field(0.0, ge=0, le=10)
    """Chance in the choice. At 1, the best twenty candidates are about equally likely."""
    alternatives: int = Field(4, ge=0, le=50)
    """Runners-up to report for each position."""


class Pin(Section):
    """`unit` plays the target unit of `layer` that sounds at `time` in the target."""

    time: Seconds
    unit: UnitId
    layer: int = Field(0, ge=0, le=255)


class Constraints(Section):
    all_different: bool = False
    """No unit plays twice."""
    min_gap: Seconds = 0.0
    """The least seconds between two starts of one unit."""
    max_share: float = Field(1.0, gt=0, le=1)
    """The greatest share of the chosen units that comes from one sound."""
    ban: list[UnitId] = Field(default_factory=list, max_length=100_000)
    """Ids of units that never play."""
    force: list[Pin] = Field(default_factory=list, max_length=100_000)
    """Units to play at given places: each has `time`, `unit` and `layer`."""
    lock: list[Pin] = Field(default_factory=list, max_length=100_000)
    """As `force`, for units kept from an earlier version. A revision fills it in."""


class LayerOptions(Section):
    count: int = Field(1, ge=1, le=16)
    """The most passes over a recording. Each further one adds what its spectrum still lacks."""
    min_improvement_db: float = Field(0.05, ge=0, le=20)
    """A further unit plays only where it brings the spectrum this much nearer."""


class TransformOptions(Section):
    gain: Literal["match", "envelope", "none"] = "match"
    """`match` brings a unit to its target unit's level; `envelope` follows the level within it."""
    max_gain_db: float = Field(24.0, ge=0, le=80)
    """The most that a unit is amplified, so that noise is not blown up."""
    gain_cost: Weight = 0.0
    """Keeps soft units for soft targets: the target cost per squared 10 dB by which a unit's gain
    differs from the one that brings the corpus's mean level to -20 dB."""
    max_transposition: float = Field(0.0, ge=0, le=36)
    """Semitones by which a unit may be moved to the target's pitch, by a change of speed."""
    transposition_cost: Weight = 0.0
    """The target cost of transposing, per squared semitone."""
    warn_transposition: float | None = Field(None, ge=0, le=36)
    """Warn of notes that are transposed by more semitones, or whose `main_pitch` is missed."""
    pitch_from: list[str] = Field(default=["main_pitch"], min_length=1, max_length=8)
    """A unit is transposed by the mean of what it lacks in these features."""
    max_stretch: float = Field(1.0, ge=1, le=1000)
    """The factor by which a unit that is too short may be lengthened, at the same pitch."""
    stretch_cost: Weight = 0.0
    """The target cost of stretching to twice the length. It grows with the squared logarithm."""
    duration: Literal["target", "fit", "ring", "natural", "sustain"] = "target"
    """A longer unit is cut off (`target`), first sped up within `max_stretch` (`fit`), or left to
    ring over the next (`ring`). With `natural`, units keep their lengths and follow one another.
    `sustain` drops the silence around a note, and shortens or prolongs only its steady part."""
    release: float = Field(0.0, ge=0, le=2)
    """With `sustain`, the seconds for which a note that is cut off dies away into a rest."""
    crossfade: float = Field(0.01, ge=0, le=2)
    """Seconds."""
    max_shift: float = Field(0.0, ge=0, le=0.05)
    """Seconds by which a unit may move in its source, to where the waveforms at its join agree."""


class OutputOptions(Section):
    sample_rate: int | None = Field(None, ge=8000, le=384_000)
    """Hz. By default the highest among the chosen units."""
    channels: int | None = Field(None, ge=1, le=2)
    """By default those of the chosen units; stereo if they differ."""
    into_sound: UnitId | None = None
    """The id of a sound. The result is that sound, with the chosen units in place of its own."""


class Recipe(Section):
    corpus: str | None = None
    """The corpus expression to choose from."""
    segment: str | None = None
    """Choose from the corpus's sounds cut this way. They are cut when first needed."""
    unit_types: list[str] | None = Field(None, max_length=50)
    """The types of unit to choose from. By default one type per sound, grains first."""
    filters: list[str] = Field(default_factory=list, max_length=100)
    """Conditions that every unit meets, such as `f0.mean>220`."""
    weights: Weights = Field(default_factory=dict)
    """The target cost: weights by feature, or for `category` or `category:ROOT`."""
    distances: dict[str, Distance] = Field(default_factory=dict, max_length=100)
    """By the same names, distances other than the usual one."""
    penalties: Weights = Field(default_factory=dict)
    """By condition, such as `polyphony>1`, a target cost for the units that meet it. `&` joins
    conditions."""
    context: list[Weight] = Field(default_factory=list, max_length=4)
    """Weights of the target cost between the neighbours one unit away, two away, and so on."""
    seed: int = Field(0, ge=0, lt=2**53)
    """Decides whatever is left to chance."""
    target: TargetOptions = TargetOptions()
    join: JoinOptions = JoinOptions()
    halves: HalfOptions = HalfOptions()
    search: SearchOptions = SearchOptions()
    constraints: Constraints = Constraints()
    layers: LayerOptions = LayerOptions()
    transform: TransformOptions = TransformOptions()
    output: OutputOptions = OutputOptions()

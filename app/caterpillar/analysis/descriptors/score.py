"""The descriptors that a score gives and no analysis computes (thesis 10.4)."""

from functools import partial

from caterpillar.analysis.descriptors.declaration import Descriptor

_given = partial(Descriptor, group="score", source="given", unit="", nullable=True)

midi_pitch = _given(
    name="midi_pitch",
    unit="semitone",
    datatype="integer",
    description="The MIDI number of the written note; 69 is the A at 440 Hz.",
)
midi_interval = _given(
    name="midi_interval",
    unit="semitone",
    datatype="integer",
    description="In a dinote, how far the second written note is above the first.",
)
score_time = _given(
    name="score_time", unit="s", description="Where the note starts in its score, with repeats."
)
midi_velocity = _given(
    name="midi_velocity",
    datatype="integer",
    description="How hard the written note is played, from 1 to 127.",
)
polyphony = _given(
    name="polyphony", datatype="integer", description="How many written notes sound in the unit."
)
lyrics = _given(name="lyrics", datatype="text", description="The syllable sung on the note.")

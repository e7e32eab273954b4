"""The descriptors that are facts about the unit itself (thesis 10.1)."""

from functools import partial

from caterpillar.analysis.descriptors.declaration import Descriptor

_column = partial(Descriptor, group="unit", source="unit", unit="")

start = _column(name="start", unit="s", description="Where the unit starts in its sound.")
end = _column(name="end", unit="s", description="Where the unit ends in its sound.")
duration = _column(name="duration", unit="s", description="How long the unit lasts.")
confidence = _column(
    name="confidence", description="How sure the segmentation is of the unit, from 0 to 1."
)
sound_id = _column(
    name="sound_id", datatype="integer", description="The sound that the unit is part of."
)
unit_type = _column(
    name="unit_type", datatype="symbol", description="The kind of unit, such as grain or note."
)
label = _column(
    name="label", datatype="text", nullable=True, description="The text that labels the unit."
)

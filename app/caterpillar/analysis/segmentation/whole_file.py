"""The whole sound as one unit."""

from collections.abc import Mapping

from caterpillar.analysis.curves import Curves
from caterpillar.analysis.segmentation.cuts import Cuts
from caterpillar.analysis.segmentation.mode import Mode


def _cut(curves: Curves, parameters: Mapping[str, float]) -> Cuts:
    return Cuts.of_type(FILE.unit_type, [0.0], [curves.duration])


FILE: Mode = Mode(
    name="file",
    description="The whole sound as one unit, for folders of single notes or hits.",
    version=1,
    unit_type="whole",
    cut=_cut,
)

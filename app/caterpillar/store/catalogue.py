"""The descriptors that a database knows, and where their values lie."""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import Connection, text

from caterpillar.analysis.registry import DESCRIPTORS
from caterpillar.analysis.values import ValueName
from caterpillar.selection.features import Feature, KnownDescriptor


@dataclass(frozen=True)
class Catalogue:
    descriptors: Mapping[str, KnownDescriptor]
    slots: Mapping[ValueName, int]
    """Positions in unit_summary.packed, counted from 1, in rising order."""

    def needs_details(self, feature: Feature) -> bool:
        """Whether it is a characteristic value that grains compute only when asked."""
        name = (feature.descriptor.name, feature.characteristic)
        return feature.descriptor.is_dynamic and name not in self.slots


def load_catalogue(connection: Connection) -> Catalogue:
    descriptors = {}
    for row in connection.execute(text("SELECT * FROM feature_type ORDER BY id")):
        declared = DESCRIPTORS.get(row.name) if row.is_builtin else None
        descriptors[row.name] = KnownDescriptor(
            row.id,
            row.name,
            row.datatype,
            row.is_dynamic,
            row.width,
            declared.scale if declared else "linear",
            tuple(declared.element_names or ()) if declared else (),
            declared.gain_law if declared else None,
            declared is not None and declared.source in ("curve", "static"),
        )
    slots = connection.execute(
        text(
            "SELECT name, characteristic, position"
            " FROM summary_slot JOIN descriptor ON id = descriptor_id ORDER BY position"
        )
    )
    return Catalogue(descriptors, {(row.name, row.characteristic): row.position for row in slots})

"""Keeps the built-in descriptors' rows in step with their declarations."""

from sqlalchemy import Connection, text

from caterpillar.analysis.registry import DESCRIPTORS, Descriptor

# Subscripts into an array with nulls cost by position, so these come first. They also store the
# values that joins need; other curves store their mean, and compute the rest when asked.
_MOST_USED = (
    "mfcc",
    "level",
    "loudness",
    "log_energy",
    "energy",
    "spectral_centroid",
    "spectral_spread",
    "voicing",
    "f0",
    "pitch",
)

_UPSERT = text("""
    INSERT INTO descriptor (name, kind, unit, datatype, is_dynamic, is_builtin, width, description)
    VALUES (:name, :kind, :unit, :datatype, :is_dynamic, true, :width, :description)
    ON CONFLICT (kind, name) WHERE is_builtin DO UPDATE
    SET unit = excluded.unit, description = excluded.description
""")
_LINK = text("""
    INSERT INTO is_a (child_id, parent_id)
    SELECT child.id, parent.id FROM descriptor child, descriptor parent
    WHERE (child.kind, child.name, parent.kind, parent.name) = ('feature', :name, 'group', :group)
    ON CONFLICT DO NOTHING
""")
_ADD_SLOT = text("""
    INSERT INTO summary_slot (descriptor_id, characteristic, position)
    SELECT id, :characteristic, (
        SELECT coalesce(max(position + width), 1)
        FROM summary_slot JOIN descriptor ON id = descriptor_id
    )
    FROM feature_type WHERE name = :name AND is_builtin
    ON CONFLICT (descriptor_id, characteristic) DO NOTHING
""")


def sync_registry(connection: Connection) -> None:
    """Add what is missing. A user's descriptor keeps its name against a later built-in one."""
    stored = {
        tuple(row)
        for row in connection.execute(text("SELECT name, unit, description FROM feature_type"))
    }
    taken = set(connection.scalars(text("SELECT name FROM feature_type WHERE NOT is_builtin")))
    changed = [
        d
        for d in DESCRIPTORS.values()
        if (d.name, d.unit, d.description) not in stored and d.name not in taken
    ]
    rank = {name: index for index, name in enumerate(_MOST_USED)}
    for descriptor in sorted(changed, key=lambda descriptor: rank.get(descriptor.name, len(rank))):
        _store(connection, descriptor)


def _store(connection: Connection, descriptor: Descriptor) -> None:
    group = {"name": descriptor.group, "kind": "group", "datatype": "boolean", "width": 1}
    connection.execute(_UPSERT, {**group, "unit": None, "is_dynamic": False, "description": ""})
    connection.execute(
        _UPSERT,
        {
            "name": descriptor.name,
            "kind": "feature",
            "unit": descriptor.unit,
            "datatype": descriptor.datatype,
            "is_dynamic": descriptor.source == "curve",
            "width": descriptor.width,
            "description": descriptor.description,
        },
    )
    connection.execute(_LINK, {"name": descriptor.name, "group": descriptor.group})
    for characteristic in _summarised(descriptor):
        connection.execute(_ADD_SLOT, {"name": descriptor.name, "characteristic": characteristic})


def _summarised(descriptor: Descriptor) -> tuple[str, ...]:
    """The characteristic values that every unit stores, grains too."""
    if descriptor.source != "curve" or descriptor.is_on_demand:
        return ("mean",) if descriptor.source == "static" else ()
    if descriptor.name not in _MOST_USED:
        return ("mean",)
    return ("mean", "start", "end", "slope") if descriptor.width == 1 else ("mean", "start", "end")

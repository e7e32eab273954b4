"""Makes the corpus, categories and descriptors that a manifest names."""

from sqlalchemy import Connection

from caterpillar.errors import ConflictError
from caterpillar.formats.bundles.documents import BundledDescriptor, Manifest
from caterpillar.selection.features import KnownDescriptor
from caterpillar.services import names
from caterpillar.store import bundle_writing, classes, descriptors, membership
from caterpillar.store.catalogue import load_catalogue


def receive_vocabulary(connection: Connection, manifest: Manifest, corpus: str) -> int:
    """Gives the corpus's id. A category that has parents here keeps them."""
    is_settled = all(
        not item.parents or classes.id_of(connection, "category", item.name)
        for item in manifest.categories
    )
    classes.lock_hierarchy(connection, shared=is_settled)
    corpus_id = membership.find_or_insert_class(connection, corpus, "corpus")
    bundle_writing.describe_class(connection, corpus_id, manifest.description)
    for item in manifest.categories:
        row = bundle_writing.describe_class(
            connection, category_id(connection, item.name), item.description
        )
        if not (is_settled or row.has_parents or row.is_builtin):
            parents = [category_id(connection, name) for name in item.parents]
            # The hierarchy here may run the other way.
            above = [key for key in parents if not classes.way_up(connection, key, row.id)]
            classes.set_parents(connection, row.id, above)
    known = load_catalogue(connection).descriptors
    for descriptor in manifest.descriptors:
        if descriptor.name not in known:
            descriptors.insert_descriptor(connection, descriptor.model_dump())
        elif known[descriptor.name].is_measured or _form(descriptor) != _form(
            known[descriptor.name]
        ):
            raise ConflictError(
                f"The descriptor '{descriptor.name}' is of another type here.",
                received=_form(descriptor),
                fix="Rename one of the two: caterpillar descriptor change.",
            )
    return corpus_id


def category_id(connection: Connection, name: str) -> int:
    return membership.find_or_insert_class(
        connection, names.class_name(name, "category"), "category"
    )


def _form(descriptor: BundledDescriptor | KnownDescriptor) -> dict[str, object]:
    return {name: getattr(descriptor, name) for name in ("datatype", "is_dynamic", "width")}

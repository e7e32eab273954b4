"""Times membership, lists, statistics and deletion on the Sonic Pi samples in short grains."""

from benchmarks.workbench import add, fresh_context, sonic_pi_corpus, timed
from caterpillar.services import classes, members, sounds, statistics
from caterpillar.services.members import Members
from caterpillar.services.units import UnitSearch
from caterpillar.store import membership
from caterpillar.store.catalogue import load_catalogue
from caterpillar.store.scope import NO_REPRESENTANTS, Scope
from caterpillar.store.sounds import SoundSearch

LASSO = 50_000


def measure(context):
    with context.engine.connect() as connection:
        scope = Scope().narrowed(NO_REPRESENTANTS)
        unit_ids = membership.ids_in_scope(connection, load_catalogue(connection), scope)
    listed = sounds.list_sounds(context, SoundSearch(), 0, 10_000)
    sound_ids = [sound.id for sound in listed]
    longest = max(listed, key=lambda sound: sound.duration)
    print(f"{len(sound_ids)} sounds, {len(unit_ids):,} units; the longest {longest.unit_counts}")
    lasso, search = Members(unit_ids[:LASSO]), UnitSearch("all")
    corpus = classes.create_class(context, "corpus", "lasso", "", []).id
    whole = classes.get_named(context, "corpus", "all").id
    category = classes.get_named(context, "category", "kick").id
    in_corpus, bins = SoundSearch("all"), statistics.Bins(50)
    steps = {
        "lasso into a corpus": (members.add_members, "corpus", corpus, lasso),
        "list corpora": (classes.list_classes, "corpus", None, 0, 1000),
        "lasso out of it": (members.remove_members, "corpus", corpus, lasso),
        "lasso into a category 5 deep": (members.add_members, "category", category, lasso),
        "list categories": (classes.list_classes, "category", None, 0, 1000),
        "lasso out of that": (members.remove_members, "category", category, lasso),
        "lasso that only inherits": (members.remove_members, "corpus", whole, lasso),
        "first 20 sounds of a corpus": (sounds.list_sounds, in_corpus, 0, 20),
        "last 20 sounds of a corpus": (sounds.list_sounds, in_corpus, sound_ids[-21], 20),
        "statistics of 3 features": (
            statistics.compute_statistics,
            search,
            ["f0", "loudness", "duration"],
        ),
        "histogram": (statistics.compute_histogram, search, "loudness", bins),
        "delete the longest sound": (sounds.delete_sounds, [longest.id]),
        "delete the corpus": (classes.delete_class, "corpus", whole),
        "delete all sounds": (sounds.delete_sounds, sound_ids),
    }
    for name, (work, *arguments) in steps.items():
        seconds, _ = timed(lambda work=work, arguments=arguments: work(context, *arguments))
        print(f"{name:32} {seconds:6.2f} s", flush=True)


if __name__ == "__main__":
    with fresh_context() as context:
        for path in sonic_pi_corpus():
            add(context, path.name, path.read_bytes(), "all", "grain:length=0.02,hop=0.005")
        measure(context)

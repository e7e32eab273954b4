"""The room and the time that sounds take: `python -m benchmarks.storage`."""

from sqlalchemy import text

from benchmarks import workbench

SIZES = {
    "database": "SELECT pg_database_size(current_database())",
    "curves": "SELECT coalesce(sum(size), 0) FROM feature_file",
    "audio": "SELECT coalesce(sum(size), 0) FROM sound_file",
}


def ask(context, query):
    with context.engine.connect() as connection:
        return float(connection.scalar(text(query)))


if __name__ == "__main__":
    with workbench.fresh_context() as context:
        before = {name: ask(context, query) for name, query in SIZES.items()}
        paths = workbench.sonic_pi_corpus()
        seconds, units = workbench.timed(
            lambda: sum(workbench.add(context, p.name, p.read_bytes(), "all") for p in paths)
        )
        hours = ask(context, "SELECT sum(duration) FROM sound_file") / 3600
        print(f"{units:,} units, {hours * 3600:.0f} s of audio, added in {seconds:.0f} s")
        for name, query in SIZES.items():
            size = ask(context, query) - before[name]
            print(f"{name}: {size / units:,.0f} bytes a unit, {size / hours / 1e6:,.0f} MB an hour")

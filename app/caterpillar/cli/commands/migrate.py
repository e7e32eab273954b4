"""`caterpillar migrate`."""


def migrate() -> None:
    """Bring the database up to this release. Every other command that opens it does so too."""
    from caterpillar.services.context import open_context
    from caterpillar.settings import Settings

    with open_context(Settings()):
        print("The database is up to date.")

import io

import pytest
from sqlalchemy import text
from tests.support.server import run_cli
from tests.support.sounds import add_directly, glide, tone, wav

from caterpillar.errors import ConflictError, UnreadableFileError
from caterpillar.services import backups, syntheses, synthesise, targets
from caterpillar.services.context import open_context
from caterpillar.settings import Settings


def ignore(*_):
    pass


def render(context):
    target = targets.add_target(context, io.BytesIO(wav(glide(300, 500))), "target.wav")
    requested = synthesise.request_synthesis(context, target.id, "corpus", None, {})
    synthesise.run_synthesis(context, requested.job.arguments, ignore)
    return syntheses.rendered_wav(context, requested.synthesis.id).read_bytes()


def test_after_backup_wipe_and_restore_the_same_synthesis_comes_out(context, postgres, tmp_path):
    add_directly(context, "glide", glide(200, 900))
    before, folder = render(context), tmp_path / "backup"
    assert run_cli(context.settings, "backup", folder).returncode == 0
    with pytest.raises(ConflictError, match="never overwrites"):
        backups.restore(context.settings, folder, ignore)

    with postgres.database() as name:
        empty = Settings(home=tmp_path / "home", database_url=postgres.url(name))
        dump = (folder / backups.DUMP).read_bytes()
        (folder / backups.DUMP).write_bytes(dump[:-20])
        with pytest.raises(UnreadableFileError, match="cut short"):
            backups.restore(empty, folder, ignore)
        (folder / backups.DUMP).write_bytes(dump)
        done = run_cli(empty, "restore", folder)
        assert done.returncode == 0, done.stderr
        with open_context(empty) as restored:
            assert backups.check(restored, ignore).faults == []
            assert render(restored) == before
            add_directly(restored, "later", tone(300))


def test_check_names_each_fault_and_prunes_only_what_is_unused(context):
    for name, hertz in (("damaged", 200), ("lost", 300), ("bare", 400)):
        add_directly(context, name, tone(hertz))
    stray = context.blobs.put_bytes(b"stray").hash
    with context.engine.begin() as connection:
        hashes = dict(connection.execute(text("SELECT name, content_hash FROM sound_file")).all())
        connection.execute(
            text("DELETE FROM unit_summary WHERE unit_id = (SELECT max(id) FROM unit)")
        )
        connection.execute(
            text("DELETE FROM unit_in_corpus WHERE unit_id = (SELECT max(id) FROM unit)")
        )
    context.blobs.local_path(hashes["damaged"]).write_bytes(b"rot")
    context.blobs.delete(hashes["lost"])
    done = run_cli(context.settings, "check", "--prune")
    assert (done.returncode, done.stdout) == (
        1,
        "Checked 6 files: 4 faults; 1 unused, now deleted.\n",
    )
    for fault in (
        "'damaged' is damaged",
        "'lost' cannot be read",
        "'bare' have no values",
        "out of step",
    ):
        assert fault in done.stderr
    assert (context.blobs.exists(stray), context.blobs.exists(hashes["bare"])) == (False, True)

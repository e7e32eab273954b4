"""What any release stored opens, whole, and can be played."""

import pytest
from tests.compatibility.record import corpus_facts, server_facts
from tests.compatibility.test_interface import each_release, recorded
from tests.support.calls import synthesise
from tests.support.server import run_cli, running_server
from tests.support.sounds import tone

from caterpillar.settings import Settings


def assert_holds(today, then):
    """Later releases may say more."""
    if isinstance(then, dict):
        for key, value in then.items():
            assert_holds(today[key], value)
    elif isinstance(then, list):
        for pair in zip(today, then, strict=True):
            assert_holds(*pair)
    else:
        assert today == (pytest.approx(then, rel=1e-5) if isinstance(then, float) else then)


def assert_whole_and_playable(server, release):
    assert_holds(corpus_facts(server, "kept"), recorded(release, "stored")["corpus"])
    assert abs(synthesise(server, tone(220), "kept").samples).max() > 0.05
    checked = run_cli(server.settings, "check")
    assert checked.returncode == 0, checked.stdout + checked.stderr


@each_release
def test_a_database_opens(postgres, tmp_path, release):
    with postgres.database() as name:
        settings = Settings(home=tmp_path, database_url=postgres.url(name))
        restored = run_cli(settings, "restore", release / "backup")
        assert restored.returncode == 0, restored.stderr
        with running_server(settings) as server:
            assert_holds(server_facts(server), recorded(release, "stored")["server"])
            assert_whole_and_playable(server, release)


@each_release
def test_a_bundle_opens(settings, release):
    with running_server(settings) as server:
        imported = server.cli("import", release / "corpus.caterpillar")
        assert imported.returncode == 0, imported.stderr
        assert_whole_and_playable(server, release)

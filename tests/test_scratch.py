import subprocess
import sys

from caterpillar.scratch import clear_abandoned

HOLDER = """
import sys, tempfile, pathlib
from caterpillar import scratch
with scratch.gathered_temporary_files(), scratch.draft_in(pathlib.Path(sys.argv[1])):
    tempfile.mkdtemp()
    print(flush=True)
    sys.stdin.read()
"""


def test_temporary_files_are_cleared_once_their_process_is_dead_and_not_before(tmp_path):
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "take.wav").touch()
    (tmp_path / "caterpillar-scratch-link").symlink_to(tmp_path / "mine")
    users_own = set(tmp_path.rglob("*"))
    with subprocess.Popen(
        [sys.executable, "-c", HOLDER, tmp_path],
        env={"TMPDIR": str(tmp_path)},
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as holder:
        holder.stdout.readline()
        clear_abandoned(tmp_path)
        assert len(set(tmp_path.rglob("*")) - users_own) == 3
        holder.kill()
    clear_abandoned(tmp_path)
    assert set(tmp_path.rglob("*")) == users_own

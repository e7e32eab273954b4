import re
import subprocess
import sys
from pathlib import Path

import soundfile
from tests.support.server import environment
from tests.support.sounds import glide, hits, tone, wav

TUTORIAL = Path(__file__).parents[2] / "docs" / "tutorial.md"


def test_the_tutorials_commands_run(server, tmp_path):
    (tmp_path / "samples").mkdir()
    (tmp_path / "samples" / "rise.wav").write_bytes(wav(glide(150, 700)))
    (tmp_path / "samples" / "hits.wav").write_bytes(wav(hits([0, 0.4], 1, seed=77)))
    (tmp_path / "voice.wav").write_bytes(wav(tone(260)))
    script = "\n".join(re.findall(r"```sh\n(.*?)```", TUTORIAL.read_text(), re.S))
    variables = environment(server.settings, CATERPILLAR_URL=server.url, NO_PROXY="127.0.0.1")
    variables["PATH"] = f"{Path(sys.executable).parent}:{variables['PATH']}"
    done = subprocess.run(
        ["bash", "-eo", "pipefail", "-c", script],
        cwd=tmp_path,
        env=variables,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    assert "Did you mean 'web'?" in done.stdout
    for name in ("result.wav", "smooth.flac", "hits.wav", "web.wav"):
        assert soundfile.info(tmp_path / name).duration == 0.5

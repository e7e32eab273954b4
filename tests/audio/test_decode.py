import shutil
import socket

import av
import numpy as np
import pytest
import soundfile
from scipy.io import wavfile

from caterpillar.audio.decode import probe, read_audio, read_blocks, read_spans
from caterpillar.audio.inspection import damage_warnings
from caterpillar.errors import UnreadableFileError

RATE = 44100
FFMPEG_FORMATS = {"mp3": ("mp3", "libmp3lame"), "aac": ("mp4", "aac"), "alac": ("mp4", "alac")}
SNDFILE_FORMATS = {
    "wav": ("WAV", "PCM_24"),
    "adpcm": ("WAV", "IMA_ADPCM"),
    "flac": ("FLAC", "PCM_16"),
    "vorbis": ("OGG", "VORBIS"),
}


def sweeps(seconds=4):
    times = np.arange(seconds * RATE) / RATE
    return (0.4 * np.sin(2 * np.pi * np.outer(times + times**2, [200, 310]))).astype(np.float32)


def write(path, samples, kind):
    if kind in SNDFILE_FORMATS or kind in ("w64", "caf"):
        container, subtype = SNDFILE_FORMATS.get(kind, (kind.upper(), "PCM_16"))
        soundfile.write(path, samples, RATE, subtype, format=container)
        return path
    container, codec = ("wv", kind) if kind == "wavpack" else FFMPEG_FORMATS[kind]
    with av.open(path, "w", format=container) as output:
        stream = output.add_stream(codec, rate=RATE)
        frame = av.AudioFrame.from_ndarray(samples.reshape(1, -1), "flt", "stereo")
        frame.rate, frame.pts = RATE, 0
        output.mux(stream.encode(frame) + stream.encode(None))
    return path


@pytest.fixture(scope="module", params=[*SNDFILE_FORMATS, *FFMPEG_FORMATS])
def encoded(request, tmp_path_factory):
    return write(tmp_path_factory.mktemp("audio") / "blob", sweeps(), request.param)


def test_decoding_gives_back_the_sound_without_delay(encoded):
    audio, original = read_audio(encoded), sweeps()
    assert (audio.sample_rate, audio.samples.dtype) == (RATE, np.float32)
    assert 0 <= len(audio.samples) - len(original) < 4096
    assert np.std(audio.samples[: len(original)] - original) < 0.1 * np.std(original)
    assert probe(encoded).sample_count == len(audio.samples)


def test_spans_are_the_samples_of_the_blocks_with_silence_around(encoded):
    blocks = list(read_blocks(encoded))
    assert len(blocks) > 1
    padded = np.pad(np.concatenate(blocks), ((1000, 1000), (0, 0)))
    n = len(padded) - 2000
    spans = [(150_001, 150_900), (-500, 70), (60_000, 140_000), (n - 9, n + 30), (65_000, 66_000)]
    spans += [(-900, -800), (n + 5, n + 50), (7, 7)]
    for (start, end), piece in zip(spans, read_spans(encoded, spans), strict=True):
        np.testing.assert_array_equal(piece, padded[start + 1000 : end + 1000])


@pytest.mark.filterwarnings("ignore::scipy.io.wavfile.WavFileWarning")
def test_wav_files_of_other_programs_read_as_scipy_reads_them(test_data, tmp_path):
    paths = [path for path in (test_data / "formats" / "wav").iterdir() if "ulaw" not in path.name]
    assert len(paths) >= 13
    for path in paths:
        rate, expected = wavfile.read(path)
        if expected.dtype.kind == "u":
            expected = expected / 128 - 1
        elif expected.dtype.kind == "i":
            expected = expected / 2.0 ** (8 * expected.itemsize - 1)
        audio = read_audio(shutil.copyfile(path, tmp_path / "blob"))
        assert audio.sample_rate == rate
        np.testing.assert_allclose(audio.samples, expected.reshape(len(expected), -1), atol=1e-7)


@pytest.mark.parametrize(
    ("name", "facts", "duration"),
    [
        ("aiff/clarinet.aiff", ("aiff", 44100, 1, 16, "integer"), 3.013),
        ("aiff/flute.aiff", ("aiff", 44100, 1, 16, "integer"), 2.619),
        ("audio_tagged/full.aiff", ("aiff", 44100, 1, 16, "integer"), 1),
        ("audio_tagged/full.alac.m4a", ("mp4", 44100, 1, 16, "alac"), 1),
        ("audio_tagged/full.flac", ("flac", 44100, 1, 16, "integer"), 1),
        ("audio_tagged/full.m4a", ("mp4", 44100, 1, None, "aac"), 1.02),
        ("audio_tagged/full.mp3", ("mp3", 44100, 1, None, "mp3"), 1.071),
        ("audio_tagged/full.ogg", ("ogg", 44100, 1, None, "vorbis"), 1),
        ("audio_tagged/full.opus", ("ogg", 48000, 1, None, "opus"), 1),
        ("audio_tagged/full.wav", ("wav", 44100, 1, 16, "integer"), 1),
        ("generated/sine_alac.caf", ("caf", 44100, 2, 16, "alac"), 0.5),
        ("generated/sine_float.aifc", ("aiff", 44100, 2, 32, "float"), 0.5),
        ("generated/sine_pcm16.caf", ("caf", 44100, 2, 16, "integer"), 0.5),
        ("generated/sine_pcm24.aiff", ("aiff", 44100, 2, 24, "integer"), 0.5),
        ("wav/test-8000Hz-le-1ch-1byte-ulaw.wav", ("wav", 8000, 1, 8, "ulaw"), 0.001125),
    ],
)
def test_formats_are_known_by_content(test_data, tmp_path, name, facts, duration):
    blob = shutil.copyfile(test_data / "formats" / name, tmp_path / "blob")
    info = probe(blob)
    assert (info.format, info.sample_rate, info.channels, info.bits, info.sample_type) == facts
    assert info.duration == pytest.approx(duration, rel=1e-3)
    assert read_audio(blob).samples.shape == (info.sample_count, info.channels)


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("generated/sine_alac.caf", "generated/sine_float.aifc"),
        ("generated/sine_pcm16.caf", "generated/sine_pcm24.aiff"),
    ],
)
def test_lossless_copies_agree(test_data, one, other):
    first, second = (read_audio(test_data / "formats" / name).samples for name in (one, other))
    np.testing.assert_allclose(first, second, atol=2**-15)


@pytest.mark.parametrize("suffix", ["flac", "m4a", "mp3", "ogg", "opus"])
def test_tags(test_data, suffix):
    tags = probe(test_data / "formats" / "audio_tagged" / f"full.{suffix}").tags
    assert (tags["title"], tags["artist"]) == ("full", "the artist")


def test_samples_that_are_not_finite_become_zero(tmp_path):
    path = tmp_path / "broken.wav"
    soundfile.write(path, np.array([0.5, np.nan, np.inf, -1e30, 2]), RATE, "FLOAT")
    assert read_audio(path).samples[:, 0].tolist() == [0.5, 0, 0, 0, 2]
    assert read_spans(path, [(0, 3)])[0][:, 0].tolist() == [0.5, 0, 0]
    assert damage_warnings(path)[0].endswith("set to 0: 3.")


@pytest.mark.parametrize("read", [probe, read_audio])
@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "cannot be opened"),
        (lambda path: path.touch(), "is empty"),
        (lambda path: path.write_text("a shopping list\n" * 50), "not audio"),
        (lambda path: path.write_bytes(b"RIFF\x24\0\0\0WAVEfmt "), "header is damaged"),
        (lambda path: write(path, np.zeros((0, 2)), "wav"), "no audio samples"),
        (lambda path: soundfile.write(path, np.zeros(9), 1, format="WAV"), "rate of 1 Hz"),
    ],
)
def test_an_unreadable_file_names_the_cause_and_not_the_path(tmp_path, read, make, cause):
    make(tmp_path / "blob")
    with pytest.raises(UnreadableFileError, match=cause) as raised:
        read(tmp_path / "blob")
    assert "blob" not in str(raised.value.problem())


@pytest.mark.parametrize("kind", ["wav", "adpcm", "flac", "vorbis", "mp3", "w64", "caf", "wavpack"])
def test_a_file_that_is_cut_short_gives_what_it_holds_and_a_warning(tmp_path, kind):
    path = write(tmp_path / "blob", sweeps(), kind)
    whole, data = read_audio(path).samples, path.read_bytes()
    # Taggers append this to any format.
    path.write_bytes(data + b"TAG" + bytes(125))
    assert np.array_equal(read_audio(path).samples[: len(whole)], whole)
    assert damage_warnings(path) == []

    path.write_bytes(data[: len(data) * 2 // 3])
    samples = read_audio(path).samples
    assert len(whole) / 3 < len(samples) == probe(path).sample_count < len(whole)
    assert np.array_equal(samples[:-4096], whole[: len(samples) - 4096])
    assert "cut short" in damage_warnings(path)[0]


@pytest.mark.parametrize("kind", ["flac", "aac", "wavpack"])
def test_what_follows_a_damaged_stretch_keeps_its_time(tmp_path, kind):
    path = write(tmp_path / "blob", sweeps(), kind)
    whole, data = read_audio(path).samples, bytearray(path.read_bytes())
    data[len(data) // 2 : len(data) // 2 + 1000] = bytes(1000)
    path.write_bytes(data)
    samples = read_audio(path).samples
    assert len(samples) == len(whole) == probe(path).sample_count
    np.testing.assert_allclose(samples[-RATE:], whole[-RATE:], atol=0.03)
    assert np.array_equal(read_spans(path, [(RATE, 3 * RATE)])[0], samples[RATE : 3 * RATE])
    assert "Silence stands for" in damage_warnings(path)[0]


def test_a_playlist_does_not_lead_to_another_file(tmp_path):
    write(tmp_path / "private.wav", sweeps(1), "wav")
    playlist = tmp_path / "blob"
    playlist.write_text("ffconcat version 1.0\nfile private.wav\n")
    with av.open(playlist) as unguarded:
        assert unguarded.streams.audio
    with pytest.raises(UnreadableFileError, match="not audio"):
        read_audio(playlist)


def test_a_playlist_does_not_lead_to_a_server(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://127.0.0.1:{server.getsockname()[1]}/a.mp3"
        playlist = tmp_path / "list.m3u8"
        playlist.write_text(
            f"#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{url}\n#EXT-X-ENDLIST\n"
        )
        with pytest.raises(UnreadableFileError, match="not audio"):
            read_audio(playlist)
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def test_alac_in_mp4_is_lossless(tmp_path):
    decoded = read_audio(write(tmp_path / "blob", sweeps(1), "alac")).samples
    np.testing.assert_allclose(decoded, sweeps(1), atol=2**-22)

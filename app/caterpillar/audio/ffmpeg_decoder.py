"""Decoding by FFmpeg's libraries: MP3, AAC, ALAC, the sound of videos, and rare WAVs."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby
from typing import BinaryIO

import av
import numpy as np

from caterpillar.audio.types import AudioInfo, Damage, Samples
from caterpillar.errors import UnreadableFileError

# Only containers that hold their own audio. Playlists (hls, concat, dash) name other files.
_CONTAINERS = "aac,ac3,aiff,amr,ape,asf,au,avi,caf,eac3,flac,matroska,mov,mp3,ogg,tta,w64,wav,wv"
_OPTIONS = {"format_whitelist": _CONTAINERS, "protocol_whitelist": "none"}
_SHORT_NAMES = {"mov": "mp4"}
# In these bare streams of frames, tags and padding between the frames are usual.
_PADDED_FORMATS = {"mp3", "aac"}
# The others' lengths are reckoned from their size. So is that of an MP3 without an Xing header.
_STATING_LENGTH = {"flac", "mp4", "wv", "tta", "ape", "matroska"}
# Containers count a codec's padding in different ways.
_PADDING_SECONDS = 0.1
# A longer jump in time is itself damage.
_LONGEST_GAP_SECONDS = 10
_USUAL_FORMATS = ["wav", "aiff", "caf", "flac", "ogg", "opus", "mp3", "m4a"]


class FfmpegDecoder:
    seeks_exactly = False

    def __init__(self, file: BinaryIO) -> None:
        try:
            self._container = av.open(
                file, "r", container_options=dict(_OPTIONS), metadata_errors="replace"
            )
        except (av.FFmpegError, OSError):
            raise UnreadableFileError(
                "The file is not audio in a known format, or its header is damaged or missing.",
                allowed=_USUAL_FORMATS,
                fix="Export it as WAV or FLAC.",
            ) from None
        streams = self._container.streams.audio
        codec = streams[0].codec_context if streams else None
        if codec is None or not codec.sample_rate or not codec.channels:
            self.close()
            raise UnreadableFileError("The file has no audio track that can be decoded.")
        self._stream = streams[0]
        self._layout = codec.layout
        name = self._container.format.name.partition(",")[0]
        duration = max(self._container.duration or 0, 0) / av.time_base
        tags = self._container.metadata | self._stream.metadata
        bits, sample_type = _encoding(codec)
        self.header = AudioInfo(
            format=_SHORT_NAMES.get(name, name),
            sample_rate=codec.sample_rate,
            channels=codec.channels,
            sample_count=round(duration * codec.sample_rate),
            bits=bits,
            sample_type=sample_type,
            duration=duration,
            tags={key.lower(): value for key, value in tags.items()},
        )
        self.damage = Damage(self._stated_seconds(), _PADDING_SECONDS)
        if name == "flac":
            codec.options = {"err_detect": "crccheck+explode"}

    def blocks(self, frames: int) -> Iterator[Samples]:
        pieces: list[Samples] = []
        held = 0
        for frame in self._float_frames():
            piece = np.asarray(frame.to_ndarray(), np.float32)
            pieces.append(piece.reshape(-1, self.header.channels))
            held += frame.samples
            if held >= frames:
                yield np.concatenate(pieces)
                pieces, held = [], 0
        if held:
            yield np.concatenate(pieces)

    def close(self) -> None:
        self._container.close()

    def _stated_seconds(self) -> float | None:
        stream, name = self._stream, self.header.format
        if name not in _STATING_LENGTH and not (name == "mp3" and stream.start_time):
            return None
        if stream.duration and stream.time_base:
            return float(stream.duration * stream.time_base)
        return self.header.duration if len(self._container.streams) == 1 else None

    def _float_frames(self) -> Iterator[av.AudioFrame]:
        """Frames at the header's rate and layout, which joined streams can change midway."""
        frames = self._frames_in_time()
        try:
            for _, run in groupby(frames, lambda f: (f.format.name, f.layout.name, f.rate)):
                converter = av.AudioResampler("flt", self._layout, self.header.sample_rate)
                for frame in run:
                    yield from converter.resample(frame)
                yield from converter.resample(None)
        except av.FFmpegError as error:
            raise UnreadableFileError(
                f"The audio is damaged ({error.strerror}).", fix="Copy or export the file again."
            ) from None

    def _frames_in_time(self) -> Iterator[av.AudioFrame]:
        """With silence for frames that are lost, so that labels after them keep their place."""
        position, has_lost = 0.0, False
        due: float | None = None
        for frame in self._frames():
            if frame is None:
                has_lost = self.header.format not in _PADDED_FORMATS
                continue
            # FLAC's parser drops bad frames without a word, but its times are exact.
            may_jump = has_lost or self.header.format == "flac"
            if may_jump and due is not None and frame.time is not None:
                lost = round(min(frame.time - due, _LONGEST_GAP_SECONDS) * frame.rate)
                if lost > 0:
                    self.damage.gaps.append((position, lost / frame.rate))
                    position += lost / frame.rate
                    yield _silence(lost, frame)
            seconds, has_lost = frame.samples / frame.rate, False
            position += seconds
            began = due if frame.time is None else frame.time
            due = None if began is None else began + seconds
            yield frame

    def _frames(self) -> Iterator[av.AudioFrame | None]:
        """None for a packet that cannot be decoded. They end where no packet can be found."""
        with suppress(av.FFmpegError):
            for packet in self._container.demux(self._stream):
                if packet.size and self.header.format == "caf":
                    self.damage.lacks_end = packet.is_corrupt
                try:
                    yield from self._stream.decode(packet)
                except av.FFmpegError:
                    yield None


def _silence(samples: int, like: av.AudioFrame) -> av.AudioFrame:
    frame = av.AudioFrame(like.format.name, like.layout.name, samples)
    frame.rate = like.rate
    for plane in frame.planes:
        plane.update((b"\x80" if like.format.bits == 8 else b"\0") * plane.buffer_size)
    return frame


def _encoding(codec: av.AudioCodecContext) -> tuple[int | None, str]:
    name = codec.codec.canonical_name
    if name.startswith(("pcm_s", "pcm_f")):
        bits = int("".join(filter(str.isdigit, name)) or 0)
        return bits or None, "float" if name.startswith("pcm_f") else "integer"
    # A lossless codec decodes 24 bits into 32, so only narrower depths are known.
    known = codec.codec.lossless and codec.format is not None and codec.format.bits <= 16
    return codec.format.bits if known else None, name

"""The figures of docs/noise.md: `python -m benchmarks.noise [PART]...`."""

import os
import sys
import time
from itertools import product
from pathlib import Path

import numpy as np
from scipy.signal import fftconvolve
from scipy.stats import spearmanr
from tests.support import noise as lab
from tests.support.noise import RATE, decibels

from caterpillar.analysis.analyser import analyse_file
from caterpillar.analysis.background import CURVE_NAMES
from caterpillar.analysis.segmentation import cut, parse_segmentation
from caterpillar.audio.cleaning.cancelling import cancel
from caterpillar.audio.cleaning.focusing import blind_filter, focusing_filter, glottal_pulses
from caterpillar.audio.cleaning.wpe import dereverberate
from caterpillar.audio.decode import read_audio
from caterpillar.audio.resample import resample

DATA = Path(os.environ.get("CATERPILLAR_TEST_DATA", "../shared/data"))
SONIC_PI = Path("/usr/share/sonic-pi/samples")


def floors(first=100, count=40):
    """Each utterance is a sound of its own. SNR is judged in those that show a floor."""
    for colour, level in product(("white", "pink"), (0, 10, 20)):
        errors, true, found, said, heard = [], [], [], [], []
        for seed, (clean, phones) in enumerate(lab.utterances(DATA, count, first)):
            starts, ends, is_speech = phones
            noise = lab.noise_for(clean, level, colour, seed)
            curves = lab.curves_of(clean + noise)
            floor, snr, _ = lab.noise_values(curves, starts, ends)
            errors.append(np.abs(floor - decibels(noise)).mean())
            spans = zip((starts * RATE).astype(int), (ends * RATE).astype(int), strict=True)
            kept = bool(np.isfinite(floor).all())
            true += kept * [decibels(clean[a:b]) - decibels(noise) for a, b in spans]
            found += kept * list(snr)
            times = np.arange(0, ends[-1], 0.01)
            cuts = cut(curves, parse_segmentation("foreground"))
            said += list(is_speech[np.searchsorted(starts, times, "right") - 1])
            heard += [
                cuts.types[i - 1] == "segment" for i in cuts.starts.searchsorted(times, "right")
            ]
        true, found, said, heard = map(np.array, (true, found, said, heard))
        print(
            f"{colour} {level:2} dB: floor found in {np.isfinite(errors).sum()} of {count}, "
            f"error {np.nanmean(errors):.1f} dB; "
            f"SNR error {np.abs(true - found)[true > 0].mean():.1f}"
            f" dB, Spearman {spearmanr(true[true > 0], found[true > 0])[0]:.3f}; "
            f"F1 {2 * (said & heard).sum() / (said.sum() + heard.sum()):.3f}, "
            f"balanced accuracy {(heard[said].mean() + 1 - heard[~said].mean()) / 2:.3f}"
        )


def clean():
    """Of the grains within 30 dB of their sound's loudest, how many pass snr>15."""
    groups = {
        "Sonic Pi": sorted(SONIC_PI.glob("*.flac")),
        "speech": sorted(DATA.glob("speech/*/audio/*.flac"))[100:140],
        **{
            name: sorted(
                p
                for p in (DATA / name).rglob("*")
                if p.suffix in (".flac", ".wav", ".ogg", ".mp3", ".opus", ".m4a")
            )
            for name in ("instrument", "alignment", "pitch")
        },
    }
    for name, paths in groups.items():
        passing = []
        for path in paths:
            curves = analyse_file(path, [*CURVE_NAMES, "hop_power"])
            cuts = cut(curves, parse_segmentation("grain"))
            level = lab.unit_values(curves, cuts.starts, cuts.ends, [("level", "mean")])
            level = level["level", "mean"][:, 0]
            passing.append(
                lab.noise_values(curves, cuts.starts, cuts.ends)[1][level > level.max() - 30] > 15
            )
        losers = [
            f"{p.stem} {x.mean():.0%}"
            for p, x in zip(paths, passing, strict=True)
            if x.mean() < 0.8
        ]
        print(f"{name}, {len(paths)} sounds: {np.concatenate(passing).mean():.1%} pass;", *losers)


def cost():
    for path in (min(DATA.glob("speech/*/audio/*.flac")), SONIC_PI / "loop_tabla.flac"):
        rows = []
        for _ in range(7):
            clock = [time.process_time()]
            curves = analyse_file(path)
            cuts = cut(curves, parse_segmentation("grain"))
            clock.append(time.process_time())
            lab.noise_values(curves, cuts.starts, cuts.ends)
            clock.append(time.process_time())
            analyse_file(path, ["semitone_spectrum"])
            rows.append(np.diff([*clock, time.process_time()]))
        whole, noise, bank = np.min(rows, axis=0)
        print(f"{path.name}: noise {noise / whole:.1%} of analysis, semitones {bank / whole:.0%}")


def rooms():
    for seconds, kind in product((30, 3), ("dry", *lab.ROOMS)):
        dry = lab.speech(DATA, seconds, 100)
        wet = dry if kind == "dry" else lab.in_room(dry, kind)
        results = {"as heard": wet, "wpe": dereverberate(wet.astype(np.float32), RATE)}
        if seconds == 30:
            results["focus"] = fftconvolve(wet, blind_filter(wet, RATE))[: len(wet)]
        print(
            seconds,
            "s",
            kind,
            {k: round(float(lab.likeness(dry, x)), 3) for k, x in results.items()},
        )
    dry, response = lab.speech(DATA, 30, 100), lab.room("echoes")
    kernel = focusing_filter(lab.in_room(dry, "echoes"), glottal_pulses(dry, RATE), 2048, 1e-4)
    ratios = [_direct_ratio(each) for each in (response, fftconvolve(response, kernel))]
    print("Direct to reverberant, with the dry pulses: {:.1f} to {:.1f} dB".format(*ratios))
    note = read_audio(SONIC_PI / "ambi_drone.flac")
    before = note.samples[:, 0]
    change = decibels(dereverberate(before, note.sample_rate)) - decibels(before)
    print(f"wpe changes the level of a drone by {change:.1f} dB")


def _direct_ratio(response):
    peak = np.abs(response).argmax()
    direct = np.sum(response[max(peak - 40, 0) : peak + 41] ** 2)
    return 10 * np.log10(direct / (np.sum(response**2) - direct))


def backing():
    voice = lab.speech(DATA, 30, 100)
    loops = [read_audio(path) for path in sorted(SONIC_PI.glob("loop_*.flac"))]
    music = np.concatenate([resample(x.samples[:, 0], x.sample_rate, RATE) for x in loops])
    for (name, known), kind in product(
        {"speech": lab.speech(DATA, 30, 200), "music": music[: len(voice)]}.items(), lab.ROOMS
    ):
        bleed = fftconvolve(known, lab.room(kind))[: len(voice)]
        figures = []
        for gain in (0, 1, 10 ** (30 / 20)):
            front = gain * voice * np.std(bleed) / np.std(voice)
            left = np.concatenate(list(cancel(lab.track(bleed + front), lab.track(known), RATE)))
            figures.append(decibels(bleed) - decibels(left[:, 0] - front))
        print(
            name,
            kind,
            "{:.0f} dB alone, {:.0f} dB behind speech, {:.0f} if 30 dB under it".format(*figures),
        )


if __name__ == "__main__":
    parts = {part.__name__: part for part in (floors, clean, cost, rooms, backing)}
    for name in sys.argv[1:] or parts:
        parts[name]()

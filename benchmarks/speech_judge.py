"""Prints what whisper-base hears in each sound file, as JSON. It needs torch and transformers."""

import json
import sys

import soundfile
import soxr
import torch
from transformers import WhisperForConditionalGeneration, WhisperProcessor

MODEL = "openai/whisper-base"
RATE = 16_000


def main(paths):
    processor = WhisperProcessor.from_pretrained(MODEL)
    model = WhisperForConditionalGeneration.from_pretrained(MODEL).eval()
    heard = []
    for first in range(0, len(paths), 6):
        sounds = [soxr.resample(*soundfile.read(path), RATE) for path in paths[first : first + 6]]
        features = processor(sounds, sampling_rate=RATE, return_tensors="pt").input_features
        with torch.inference_mode():
            tokens = model.generate(features, language="en", task="transcribe", max_new_tokens=120)
        heard += processor.batch_decode(tokens, skip_special_tokens=True)
    print(json.dumps(heard))


if __name__ == "__main__":
    main(sys.argv[1:])

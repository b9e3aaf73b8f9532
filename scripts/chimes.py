#!/usr/bin/env python3
"""Makes the sounds of the `chimes` pack, from sine waves alone.

Run it with no arguments to write them to daemon/packs/chimes, or give it another folder.
"""

import math
import struct
import sys
import wave
from pathlib import Path
from typing import NamedTuple

RATE = 16_000
PEAK = 0.5 * 32_767
ATTACK_SECONDS = 0.004


class Note(NamedTuple):
    """A struck note: when it starts, its pitch, and how long it takes to die away."""

    start: float
    hertz: float
    seconds: float


# Each has its own shape, so that it can be told without a look: rising is good news.
SOUNDS = {
    "page": [Note(0.0, 880.0, 0.3), Note(0.12, 1174.7, 0.45)],
    "mention": [Note(0.0, 987.8, 0.35)],
    "friend": [Note(0.0, 523.3, 0.25), Note(0.1, 659.3, 0.25), Note(0.2, 784.0, 0.4)],
    "disconnected": [
        Note(0.0, 440.0, 0.3),
        Note(0.18, 349.2, 0.3),
        Note(0.36, 261.6, 0.45),
    ],
    "knock": [Note(0.0, 190.0, 0.09), Note(0.16, 180.0, 0.09), Note(0.32, 190.0, 0.09)],
}


def level(note: Note, time: float) -> float:
    """The note's part of the wave at one moment. It starts and ends at nothing, so never clicks."""
    age = time - note.start
    if not 0 <= age < note.seconds:
        return 0.0
    envelope = min(age / ATTACK_SECONDS, 1.0) * (1 - age / note.seconds) ** 3
    angle = 2 * math.pi * note.hertz * age
    return envelope * (0.8 * math.sin(angle) + 0.2 * math.sin(2 * angle))


def write(path: Path, notes: list[Note]) -> None:
    """Writes the notes as 16-bit mono."""
    count = round(RATE * max(note.start + note.seconds for note in notes))
    samples = [
        round(PEAK * sum(level(note, at / RATE) for note in notes))
        for at in range(count)
    ]
    with wave.open(str(path), "wb") as file:
        file.setnchannels(1)
        file.setsampwidth(2)
        file.setframerate(RATE)
        file.writeframes(struct.pack(f"<{count}h", *samples))


def main() -> None:
    """Writes every sound."""
    usual = Path(__file__).resolve().parent.parent / "daemon/packs/chimes"
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else usual
    for name, notes in SOUNDS.items():
        write(folder / f"{name}.wav", notes)


if __name__ == "__main__":
    main()

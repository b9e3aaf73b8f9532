#!/usr/bin/env python3
"""Runs moomux against its practice MOO in a private tmux server, and draws the terminal."""

import argparse
import os
import subprocess
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import pyte
from PIL import Image, ImageDraw, ImageFont
from pyte.screens import Char

COLUMNS, ROWS = 120, 32
FONT_SIZE, CELL_WIDTH, CELL_HEIGHT, MARGIN = 25, 15, 30, 20
PATIENCE_SECONDS = 30

# What is typed, each with the text that shows that it has taken effect.
SCENE = [
    ("", "eyes your biscuit"),
    ("say Evening, all. What did I miss?", "Make yourself at home"),
    ("@who", "counting the stairs"),
    ("/ping", "The round trip"),
    ("rub lamp", "A small genie"),
]

NAMES = ["black", "red", "green", "brown", "blue", "magenta", "cyan", "white"]
GREY = "7d8590"


class Scheme(NamedTuple):
    text: str
    background: str
    colours: str


DARK = Scheme(
    "d8dee4", "16191d", "30353b e5636b 7ec16e e0b65c 5aa7f0 c67bdb 4fb9c4 d8dee4"
)
LIGHT = Scheme(
    "24292f", "ffffff", "24292f cf222e 1a7f37 9a6700 0969da 8250df 1b7c83 d0d7de"
)


def rgb(colour: str, default: str, scheme: Scheme) -> str:
    """Resolves one of pyte's colours. The first sixteen are the scheme's to choose."""
    palette = scheme.colours.split()
    known = dict(zip(pyte.graphics.FG_BG_256[:16], palette * 2, strict=True))
    known |= dict(zip(NAMES, palette, strict=True), default=default)
    known[pyte.graphics.FG_BG_256[8]] = GREY
    known["ffffff"], known["000000"] = "ffffff", "000000"
    return "#" + known.get(colour.removeprefix("bright"), colour)


def draw_cell(
    canvas: ImageDraw.ImageDraw, x: int, y: int, cell: Char, ink: str
) -> None:
    middle_x, middle_y = x + CELL_WIDTH // 2, y + CELL_HEIGHT // 2
    across = (x, middle_y, x + CELL_WIDTH, middle_y)
    # A font's own lines do not meet from cell to cell.
    if cell.data == "│":
        canvas.line((middle_x, y, middle_x, y + CELL_HEIGHT), ink)
    elif cell.data == "─":
        canvas.line(across, ink)
    elif cell.data.strip():
        name = "DejaVuSansMono-Bold.ttf" if cell.bold else "DejaVuSansMono.ttf"
        canvas.text((x, y), cell.data, ink, ImageFont.truetype(name, FONT_SIZE))
    if cell.strikethrough:
        canvas.line(across, ink)
    if cell.underscore:
        base = y + CELL_HEIGHT - 3
        canvas.line((x, base, x + CELL_WIDTH, base), ink)


def draw(capture: str, columns: int, scheme: Scheme) -> Image.Image:
    lines = capture.removesuffix("\n").split("\n")
    screen = pyte.Screen(columns, len(lines))
    pyte.Stream(screen).feed("\r\n".join(lines))
    size = (columns * CELL_WIDTH + 2 * MARGIN, len(lines) * CELL_HEIGHT + 2 * MARGIN)
    image = Image.new("RGB", size, "#" + scheme.background)
    canvas = ImageDraw.Draw(image)
    for row in range(len(lines)):
        # From the right, so that a wide character is not painted over.
        for column in reversed(range(columns)):
            cell = screen.buffer[row][column]
            ink = rgb(cell.fg, scheme.text, scheme)
            paper = rgb(cell.bg, scheme.background, scheme)
            if cell.reverse:
                ink, paper = paper, ink
            x, y = MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT
            canvas.rectangle((x, y, x + CELL_WIDTH - 1, y + CELL_HEIGHT - 1), paper)
            draw_cell(canvas, x, y, cell, ink)
    return image


class Stage:
    """A throw-away moomux home, and a tmux server that shows it."""

    def __init__(self, program: Path, home: Path) -> None:
        self.program = str(program.resolve())
        self.socket = str(home / "tmux")
        self.environment = {
            "PATH": os.environ["PATH"],
            "LANG": "C.UTF-8",
            "HOME": str(home),
            "MOOMUX_HOME": str(home),
        }

    def tmux(self, *arguments: str) -> str:
        command = ["tmux", "-u", "-S", self.socket, "-f", os.devnull, *arguments]
        return subprocess.check_output(command, env=self.environment, text=True)

    def wait_for(self, text: str) -> None:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while text not in (shown := self.tmux("capture-pane", "-p")):
            if time.monotonic() > deadline:
                raise SystemExit(f"{text!r} never appeared on:\n{shown}")
            time.sleep(0.1)

    def play(self) -> str:
        size = ["-x", str(COLUMNS), "-y", str(ROWS)]
        self.tmux("new-session", "-d", *size, self.program, "demo")
        for line, effect in SCENE:
            if line:
                self.tmux("send-keys", "-l", line + "\r")
            self.wait_for(effect)
        self.tmux("send-keys", "-l", "@edit lamp:rub")
        self.wait_for("› @edit lamp:rub")
        return self.tmux("capture-pane", "-p", "-e", "-N")

    def clear(self) -> None:
        subprocess.run([self.program, "stop"], env=self.environment, check=False)
        self.tmux("kill-server")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", type=Path, help="the moomux binary")
    parser.add_argument("picture", type=Path, help="the PNG file to write")
    parser.add_argument("--light", action="store_true", help="on a light background")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as home:
        stage = Stage(options.program, Path(home))
        try:
            capture = stage.play()
        finally:
            stage.clear()
    image = draw(capture, COLUMNS, LIGHT if options.light else DARK)
    image.quantize(method=Image.Quantize.FASTOCTREE).save(
        options.picture, optimize=True
    )


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Writes cli/code-order.ld, which has the linker put the code that runs most side by side.

It builds a release, plays short sessions with it under valgrind, and lists what ran.
It needs x86-64 Linux, valgrind and binutils.
"""

import fcntl
import json
import os
import pty
import re
import socket
import struct
import subprocess
import tempfile
import termios
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parent.parent
# What is called this often is taken to run for each line.
LINES = 600
# A wide pattern keeps the list short and outlives more changes. So one may take in this many
# times the code that ran, and any that is small will do.
DILUTION = 1.3
SMALL_BYTES = 4 << 10
HEADING = """\
/* Made by scripts/code_order.py. A line that no longer matches does no harm. */
SECTIONS {
.text.resident : {
*/deps/moomux-*.o(.text.*)
"""


class Function(NamedTuple):
    """A function in the binary: the name of its section, and the library that has it."""

    section: str
    library: str
    address: int
    size: int


def build(link_map: Path) -> str:
    """Returns the binary, which has its symbols."""
    cargo = ["cargo", "rustc", "--release", "--package", "moomux", "--bin", "moomux"]
    rustc = ["-Cstrip=none", f"-Clink-arg=-Wl,-Map={link_map}"]
    command = [*cargo, "--message-format=json-render-diagnostics", "--", *rustc]
    messages = map(json.loads, subprocess.check_output(command, cwd=ROOT).splitlines())
    return str([it["executable"] for it in messages if it.get("executable")][-1])


def read_map(link_map: Path) -> list[Function]:
    """The functions in a map that lld wrote."""
    entry = r"^ *(\w+) +\w+ +(\w+) +\d+ +\S*/(lib\w+)-\w+\.rlib\S*:\((\.text\.\S+)\)$"
    found = re.findall(entry, link_map.read_text(), re.MULTILINE)
    return [
        Function(section, library, int(address, 16), int(size, 16))
        for address, size, library, section in found
    ]


def read_addresses(moomux: str) -> dict[str, int]:
    """By symbol. Functions that came out the same share one section, which is named for any of them."""
    symbols = subprocess.check_output(["nm", "--defined-only", moomux], text=True)
    return {it[2]: int(it[0], 16) for it in map(str.split, symbols.splitlines())}


class Session:
    """A keeper and daemon under valgrind, connected to a server that sends only text."""

    def __init__(self, moomux: str, home: Path) -> None:
        self.moomux, self.home = moomux, home
        self.profiled = [
            "valgrind",
            "--quiet",
            "--tool=callgrind",
            "--trace-children=yes",
        ]
        self.profiled += ["--demangle=no", "--compress-strings=no"]
        self.profiled += [f"--callgrind-out-file={home}/profile.%p", moomux]
        os.environ.update(MOOMUX_HOME=str(home), TERM="xterm-256color")
        with socket.create_server(("127.0.0.1", 0)) as listener:
            address = f"127.0.0.1:{listener.getsockname()[1]}"
            connect = ["connect", address, "--name", "moo", "--detach"]
            subprocess.run([*self.profiled, *connect], check=True)
            self.server = listener.accept()[0]
        self.server.sendall(b"Welcome!\r\n")
        self.run("read", "moo")

    def run(self, *arguments: str) -> None:
        """Runs a command, which is not profiled."""
        subprocess.run([self.moomux, *arguments], check=True, stdout=subprocess.DEVNULL)

    def watch_lines(self) -> None:
        """Shows lines on the UI, one at a time."""
        ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 40, 120, 0, 0))
        with subprocess.Popen([*self.profiled, "attach"], stdin=theirs, stdout=theirs):
            for number in range(LINES):
                # Neighbours have no letter in common, so the UI writes each label whole.
                label, shown = bytes([ord("A") + number % 26] * 8), b""
                self.server.sendall(b"\x1b[36m[Public]\x1b[0m Bo: " + label + b"\r\n")
                while label not in shown:
                    shown += os.read(ours, 1 << 16)
            os.write(ours, b"\x03")

    def talk(self) -> None:
        """Logs in, and is paged."""
        self.server.sendall(b"Welcome to the LambdaCore database.\r\n")
        self.run("send", "moo", "connect Ada secret")
        self.server.sendall(b'*** Connected ***\r\nBo says, "Hello, Ada."\r\n')
        self.server.sendall(b"You sense that Bo is looking for you in The Hall.\r\n")
        self.server.sendall(b'He pages, "Hello."\r\n')
        self.run("send", "moo", "say Hello, Bo.")
        self.run("ls")

    def count_calls(self, *roles: str) -> Counter[str]:
        """How often the processes in these roles called each function, once they have ended."""
        calls: Counter[str] = Counter()
        for profile in map(Path.read_text, self.home.glob("profile.*")):
            role = re.search(r"^cmd: +\S+ (\S+)", profile, re.MULTILINE)
            if role and role[1] in roles:
                call = r"^cfn=([^'\n]+).*\ncalls=(\d+)"
                for symbol, count in re.findall(call, profile, re.MULTILINE):
                    calls[symbol] += int(count)
        return calls


def play(
    moomux: str, script: Callable[[Session], None]
) -> tuple[Counter[str], Counter[str]]:
    """The calls that the keeper and daemon make in a session, and those of the UI."""
    with tempfile.TemporaryDirectory() as home:
        session = Session(moomux, Path(home))
        try:
            script(session)
        finally:
            session.run("stop")
        return session.count_calls("daemon", "daemon-worker"), session.count_calls(
            "attach"
        )


def find_groups(moomux: str) -> dict[str, set[str]]:
    """What runs, from the most often on. A daemon's memory holds no group that it has not needed."""
    quiet, _ = play(moomux, lambda session: None)
    lines, ui = play(moomux, Session.watch_lines)
    talk, _ = play(moomux, Session.talk)
    resumed, _ = play(moomux, lambda session: session.run("restart"))

    def for_each_line(calls: Counter[str]) -> set[str]:
        return {symbol for symbol, count in calls.items() if count >= LINES}

    return {
        "A line's way through the keeper and the daemon.": for_each_line(lines - quiet),
        "What every keeper and daemon runs.": set(quiet),
        "What they run once the player talks.": set(lines + talk),
        "What they run to carry a connection on.": set(resumed),
        "A line's way to the UI.": for_each_line(ui),
    }


def patterns(section: str, path: str) -> Iterator[str]:
    """Patterns for the section of the function with this path, from the widest on. None has a hash."""
    yield ".text.*"
    # The linker is slow to try a pattern that has a star too near its start.
    start = re.match(r".*?\._R[^sC]*", section)
    if not start:
        yield section
        return
    pattern, rest = f"{start[0]}*", section
    for word in re.findall(r"[A-Za-z]\w*", re.sub(r"\[\w+\]", "", path)):
        if (name := f"{len(word)}{word}") in rest:
            pattern, rest = f"{pattern}{name}*", rest.split(name, 1)[1]
            yield pattern


def take(wanted: set[int], unplaced: list[Function]) -> list[str]:
    """Patterns for those of a library's functions that are at these addresses.

    What they match leaves `unplaced`.
    """
    missing = sorted(it.section for it in unplaced if it.address in wanted)
    symbols = "\n".join(re.sub(r".*?\._R", "_R", it, count=1) for it in missing)
    paths = subprocess.check_output(["c++filt"], input=symbols, text=True)
    chosen: list[str] = []
    for section, path in zip(missing, paths.splitlines(), strict=True):
        if any(fnmatchcase(section, pattern) for pattern in chosen):
            continue
        matched = unplaced
        for pattern in patterns(section, path):
            matched = [it for it in matched if fnmatchcase(it.section, pattern)]
            useful = sum(it.size for it in matched if it.address in wanted)
            if sum(it.size for it in matched) <= max(SMALL_BYTES, useful * DILUTION):
                break
        chosen.append(pattern)
        taken = set(matched)
        unplaced[:] = [it for it in unplaced if it not in taken]
    return sorted(chosen)


def script(
    functions: list[Function], addresses: dict[str, int], groups: dict[str, set[str]]
) -> str:
    """The linker script that puts these groups of symbols first, in their order."""
    libraries = defaultdict(list)
    for function in functions:
        libraries[function.library].append(function)
    text = HEADING
    for title, symbols in groups.items():
        text += f"\n/* {title} */\n"
        wanted = {addresses[symbol] for symbol in symbols & addresses.keys()}
        for library, unplaced in sorted(libraries.items()):
            if chosen := take(wanted, unplaced):
                lines = "".join(f"  {pattern}\n" for pattern in chosen)
                text += f"*/{library}-*.rlib:*(\n{lines})\n"
    return text + "}\n} INSERT BEFORE .text;\n"


def main() -> None:
    """Replaces the script."""
    with tempfile.NamedTemporaryFile() as link_map:
        moomux = build(Path(link_map.name))
        functions = read_map(Path(link_map.name))
    text = script(functions, read_addresses(moomux), find_groups(moomux))
    (ROOT / "cli/code-order.ld").write_text(text)


if __name__ == "__main__":
    main()

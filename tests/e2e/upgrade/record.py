"""Freezes what a release saves in the middle of its connections: record.py MOOMUX NAME

It plays the keeper to that release's daemon, brings one world into each state and kills the
daemon. It writes the database to NAME.sql, the config to NAME.toml, and to NAME.json the
keeper's greeting to the next daemon and each world's link.
"""

import json
import os
import select
import socket
import sqlite3
import struct
import subprocess
import sys
import tempfile
import time
from pathlib import Path

LOGIN = "user = 'Ada'\npassword = 'zq-saved'\nafter_login = ['look']\n"
ROUTE = "[[worlds.block.routes]]\nmatch = '^Letter (\\d+)'\nuntil = '^---'\nscreen = 'mail-$1'\n"
TERMINAL_TYPE = b"\xff\xfd\x18\xff\xfa\x18\x01\xff\xf0"
PACKAGES = [
    "dns-org-mud-moo-simpleedit",
    "dns-nl-dds-external",
    "dns-com-ben-tfstatus",
    *(f"dns-com-awns-{name}" for name in ["status", "displayurl", "ping", "serverinfo", "rehash"]),
    *(f"dns-com-vmoo-{name}" for name in ["client", "multiplex", "userlist", "pages", "dialogs"]),
    *(f"dns-com-vmoo-{name}" for name in ["presuffix", "mmedia", "smartcomplete"]),
]
CUTS = range(1, len(TERMINAL_TYPE))
WORLDS = {
    **dict.fromkeys(["opening", "line", "prompt", "mcp", "negotiating", "legacy", "replies"], ""),
    **dict.fromkeys(["announced", "counted", "awaited", "saving", "overdue", "running", "memo"], ""),
    **dict.fromkeys(["redirected", "shutdown", "quit", "blank", "dismissed"], ""),
    **dict.fromkeys(["trying", "assumed", "refused", "done"], LOGIN),
    **{f"cut{cut}": "" for cut in CUTS},
    "banner": "user = 'Ada'\n",
    "koi": "encoding = 'koi8-r'\n",
    "block": ROUTE,
    "clover": LOGIN,
    "clover-asked": LOGIN,
    "clover-wanted": "",
}


class Keeper:
    def __init__(self, program, home):
        self.keeper, theirs = socket.socketpair()
        environment = {"MOOMUX_HOME": home, "HOME": home}
        self.daemon = subprocess.Popen([program, "daemon-worker"], stdin=theirs, env=environment)
        self.links, self.held, self.sent, self.opened = {}, {}, {}, None
        self.hello = {"protocol": 1, "version": "0.1.0", "pid": 1, "first": True, "crashes": 0}
        self.tell({**self.hello, "links": []})
        while self.hear() != "Ready":
            pass
        self.front_end = socket.socket(socket.AF_UNIX)
        self.front_end.connect(str(next(filter(Path.is_socket, Path(home).rglob("*")))))
        self.front_end.sendall(b'{"moomux":1}\n')

    def tell(self, header, payload=b""):
        header = json.dumps(header).encode()
        self.keeper.sendall(struct.pack(">II", len(header), len(payload)) + header + payload)

    def hear(self):
        lengths = struct.unpack(">II", self.keeper.recv(8, socket.MSG_WAITALL))
        header, payload = (self.keeper.recv(n, socket.MSG_WAITALL) if n else b"" for n in lengths)
        match header := json.loads(header):
            case {"Open": {"link": link}}:
                self.opened, self.sent[link] = link, b""
                self.held[link] = {"link": link, "received": 0, "memo": []}
            case {"Remember": {"link": link, "memo": memo}}:
                self.held[link]["memo"] = memo
            case {"Write": {"link": link, "offset": offset}}:
                self.sent[link] += payload
                if offset is not None and link != self.links.get("replies"):
                    self.tell({"Wrote": {"link": link, "offset": offset + len(payload)}})
        return header

    def settle(self):
        while select.select([self.keeper], [], [], 0.03)[0]:
            self.hear()

    def ask(self, name, **arguments):
        self.front_end.sendall(json.dumps({"id": 1, "request": {name: arguments}}).encode() + b"\n")
        self.settle()

    def connect(self, world):
        self.opened = None
        self.ask("connect", target=world)
        while self.opened is None:
            self.hear()
        self.links[world] = self.opened

    def open(self, world):
        self.tell({"Opened": {"link": self.links[world]}})

    def data(self, world, data):
        held = self.held[self.links[world]]
        self.tell({"Data": {"link": held["link"], "offset": held["received"]}}, data)
        held["received"] += len(data)

    def say(self, world, *lines):
        text = "".join(line + "\r\n" for line in lines)
        if " KEY" in text:
            text = text.replace(" KEY", " " + self.word_after(world, "authentication-key: "))
        self.data(world, text.encode())

    def word_after(self, world, start):
        while start.encode() not in self.sent[self.links[world]]:
            self.hear()
        return self.sent[self.links[world]].split(start.encode())[1].split()[0].decode()

    def type(self, world, text):
        self.settle()
        self.ask("send", world=world, screen="main", text=text)

    def offer(self, world, packages):
        can = "#$#mcp-negotiate-can KEY package: {} min-version: 1.0 max-version: 2.0"
        self.say(world, *(can.format(package) for package in ["mcp-negotiate", *packages]))

    def negotiate(self, world, packages):
        self.say(world, "*** Connected ***", "#$#mcp version: 2.1 to: 2.1")
        self.offer(world, packages)
        self.say(world, "#$#mcp-negotiate-end KEY")

    def save(self, world, edit):
        self.type(world, "@edit lamp:rub")
        self.say(world, "#$# edit name: lamp:rub upload: @program #9:rub", "one;", ".")
        self.settle()
        self.ask("put_edit", id=edit, text="one;\ntwo\n")


def packet(*fields):
    def encode(field):
        if isinstance(field, str):
            return field.encode() + b"\0"
        return bytes(field // 85**place % 85 + 33 for place in range(5))

    datagram = b"".join(map(encode, fields))
    return struct.pack(">H", len(datagram)) + datagram


def lasting_states(k):
    k.data("line", b"\xff\xfd\x1f\xff\xfb\x19Caf\xe9\r\n")
    k.data("koi", b"\xc4\xc1\r\n\xce\xc5")
    k.data("prompt", b"\xff\xfb\x01")
    k.type("prompt", "zq-hidden")
    k.data("prompt", b"\x1b[1mPassword: \xff\xf9\xff\xfb\x56")
    k.data("replies", b"\xff\xfd\x22")
    for cut in CUTS:
        k.data(f"cut{cut}", TERMINAL_TYPE[:cut])
    k.say("block", "Letter 7", "Dear Ada,")
    k.type("memo", "connect Wren zq-typed")
    for world in ["memo", "done", "legacy", "overdue", "saving", "running", "awaited", "quit"]:
        k.say(world, "*** Connected ***")
    k.say("refused", "Either that player does not exist, or has a different password.")
    k.say("counted", "You sense that Bo is looking for you in The Attic.")
    k.save("overdue", 1)

    k.negotiate("mcp", PACKAGES)
    k.ask("resize", cols=100, rows=30)
    k.type("mcp", "look")
    k.say(
        "mcp",
        "Café",
        "#$#dns-com-awns-ping-reply KEY id: 1",
        '#$#dns-com-awns-status KEY text: "All well"',
        '#$#dns-com-awns-serverinfo KEY home_url: "http://a.invalid/" help_url: "http://b.invalid/"',
        '#$#dns-com-awns-rehash-commands KEY list: "look lock"',
        '#$#dns-com-vmoo-mmedia-base KEY url: "http://a.invalid/sounds/"',
        "#$#dns-com-vmoo-mmedia-preload KEY ack-id: 1 file: bell.ogg as: bell",
        "#$#dns-com-vmoo-multiplex-open KEY tag: chat name: Chat",
        "#$#dns-com-vmoo-multiplex-unheard-of KEY",
        r'#$#dns-com-vmoo-dialogs-ask KEY id: q kind: choice text: Tea? choices: "{\"a\", \"b\"}"',
        "#$#dns-com-vmoo-userlist-you KEY nr: #1",
        r'#$#dns-com-vmoo-userlist-menu KEY menu: "{{\"Look\", \"look $(1)\"}, 0}"',
        '#$#dns-com-vmoo-userlist KEY icons*: "" fields*: "" d*: "" _data-tag: U',
        '#$#* U fields: {"Name", "Icon", "Object", "Room"}',
        '#$#* U icons: {"Wizard"}',
        '#$#* U d: ={{"Ada", 1, #1, "Attic"}}',
        '#$#dns-org-mud-moo-simpleedit-content KEY reference: "#9:rub" name: "lamp:rub" '
        'type: moo-code content*: "" _data-tag: E',
        "#$#* E content: one;",
    )
    k.settle()
    k.ask("ping", world="mcp")
    k.negotiate("dismissed", ["dns-com-vmoo-client"])

    k.data("clover", packet(0x00F08001, "Ada", "ada", "here", 0, 0, 110, 10, "", 0, 0, 0))
    k.data("clover", packet(0x10F20102, 11, "Bo", "at lunch", 0, 0, 8, 111))
    k.data("clover", packet(0x10F20103, 20, "tea", "All about tea", 11, 0, 0, 0))
    k.data("clover", packet(0x10220003, 20, 10) + packet(0x10220003, 20, 11))
    k.data("clover", packet(0x10350003, 20, 7) + packet(0x10600002, "How many?"))
    k.data("clover", packet(0x10410002, 11, 0, 0, "Milk first?", 20)[:-10])
    # The assumed login and the overdue save come of waiting.
    time.sleep(5.5)


def passing_states(k):
    k.open("clover-asked")
    k.save("saving", 2)
    k.say("saving", "Line 2:  syntax error")
    k.type("legacy", "@edit lamp:rub")
    k.type("legacy", "@edit door:open")
    k.say("legacy", "#$# edit name: lamp:rub upload: @program #9:rub", "one;")
    k.ask("page", world="awaited", who="Bo", text="hi")
    k.ask("run", world="running", command="look", timeout_ms=60000, quiet=True)
    k.say("running", k.word_after("running", "PREFIX "), "A lamp.")
    k.type("quit", "@quit")
    k.say("redirected", "*** Connected ***", "*** Redirecting connection to new port ***")
    k.say("shutdown", "*** Connected ***", "*** Shutting down: for tea ***")
    k.say("blank", "*** Connected ***", "")
    k.say("dismissed", '#$#dns-com-vmoo-client-disconnect KEY reason: "too idle"')
    k.open("trying")
    k.open("banner")
    k.say("negotiating", "#$#mcp version: 2.1 to: 2.1")
    k.offer("negotiating", ["dns-com-vmoo-client"])
    k.say("announced", "You sense that Bo is looking for you in \x1b[32mThe Attic\x1b[0m.")
    k.data("line", b"\x1b[31;48;2;1;2;3mRed.\r\ntea \xe2\x98")
    # The reply is sent only once all that came before it is committed.
    k.data("done", b"\xff\xfd\xb1")
    while not k.sent[k.links["done"]].endswith(b"\xff\xfc\xb1"):
        k.hear()


def main(program, name):
    with tempfile.TemporaryDirectory() as home:
        config = ""
        for world, settings in WORLDS.items():
            scheme = "clover://" if world.startswith("clover") else ""
            config += f"[worlds.{world}]\naddress = '{scheme}moo.invalid:7777'\n{settings}"
        Path(home, "config.toml").write_text(config)
        os.chmod(Path(home, "config.toml"), 0o600)
        Path(home, "state", "drafts").mkdir(parents=True)
        keeper = Keeper(program, home)
        try:
            for world in WORLDS:
                keeper.connect(world)
                if world not in ["opening", "trying", "banner", "clover-asked"]:
                    keeper.open(world)
            lasting_states(keeper)
            passing_states(keeper)
        finally:
            keeper.daemon.kill()
            keeper.daemon.wait()
        database = sqlite3.connect(next(Path(home).rglob("history.db")))
        (schema,) = database.execute("PRAGMA user_version").fetchone()
        dump = "\n".join(database.iterdump()).replace(home, "")
    warning = "-- Written by record.py. Never edit it: it is what running daemons have saved."
    Path(f"{name}.sql").write_text(f"{warning}\nPRAGMA user_version = {schema};\n{dump}\n")
    Path(f"{name}.toml").write_text(config)
    hello = {**keeper.hello, "first": False, "links": list(keeper.held.values())}
    Path(f"{name}.json").write_text(json.dumps({"hello": hello, "links": keeper.links}) + "\n")


if __name__ == "__main__":
    main(*sys.argv[1:])

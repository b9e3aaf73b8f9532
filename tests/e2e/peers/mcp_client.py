"""A mudclientprotocol client of the proxy: it asks for a verb, adds a line and saves it."""

import json
import socket
import sys

from mcp_link import EDIT, Link, Package
from mudclientprotocol import McpMessage


def edit(message):
    print(json.dumps(message))
    saved = McpMessage(
        f"{EDIT}-set", reference=message["reference"], type=message["type"]
    )
    saved["content"] = [*message["content"], "added;"]
    link.send_message(saved)


Package(EDIT, edit)
port, password = sys.argv[1:]
link = Link(socket.create_connection(("127.0.0.1", int(port))), is_server=False)
link.write_inband(f"connect python {password}")
texts = link.texts()
while not link.negotiated:
    next(texts)
link.write_inband("@edit lamp:rub")
for _ in texts:
    pass

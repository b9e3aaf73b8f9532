"""A mudclientprotocol server with a status line and one verb. It reports what it was sent."""

import json
import socket

from mcp_link import EDIT, Link, Package
from mudclientprotocol import McpMessage

STATUS = "dns-com-awns-status"


def saved(message):
    print(json.dumps(message))
    link.write_inband("Verb programmed.")


Package(STATUS)
Package(EDIT, saved)
listener = socket.create_server(("127.0.0.1", 0))
print(listener.getsockname()[1])
link = Link(listener.accept()[0], is_server=True)
link.startup()
texts = link.texts()
while not link.negotiated:
    next(texts)

link.send_message(McpMessage(STATUS, text='a "quoted" \\ status'))
link.write_inband("#$#only text")
for text in filter(None, texts):
    print(json.dumps(text))
    if text.startswith("@edit"):
        edit = McpMessage(f"{EDIT}-content", reference="#3:rub it", type="moo-code")
        edit.update(name="The lamp", content=[" a; ", "", "."])
        link.send_message(edit)

"""mudclientprotocol on a socket, with the repairs that its version 0.2.0 needs."""

import re

from mudclientprotocol import McpConnection, McpMessage, McpNegotiatePkg, McpPackage

EDIT = "dns-org-mud-moo-simpleedit"

# Its server calls this method with one argument too many.
advertise = McpNegotiatePkg.advertise_packages
McpNegotiatePkg.advertise_packages = lambda package, _connection: advertise(package)


class Package(McpPackage):
    """A package that hands each of its messages to a function."""

    def __init__(self, name, handle=None):
        super().__init__(name, "1.0", "1.0")
        self.process_message = handle


class Link(McpConnection):
    def __init__(self, socket, is_server):
        self.lines = socket.makefile("r", encoding="utf-8", errors="ignore")
        super().__init__(lambda line: socket.sendall(f"{line}\r\n".encode()), is_server)

    def texts(self):
        """Yields each in-band line, and None after any other."""
        for line in self.lines:
            yield self.process_input(line.removesuffix("\n"))

    def parse_line(self, line):
        # It forgets the header of a multiline message, and fails where it has no message to return.
        if line.startswith(("#$#*", "#$#:")):
            message = super().parse_line(line)
            return McpMessage("unfinished") if message is None else message
        starred = re.findall(r' ([\w-]+)\*: ""', line)
        # It also wants a space after the key of a message without arguments.
        message = super().parse_line(line.replace('*: ""', ': ""') + " ")
        if not starred:
            return message
        message.update({keyword: [] for keyword in starred})
        self.partials[message.pop("_data-tag")] = message
        return McpMessage("unfinished")

    def _parse_value(self, line):
        # It reads a quoted value past the closing quote.
        quoted = re.match(r'"((?:[^"\\]|\\.)*)"', line)
        if not quoted:
            return super()._parse_value(line)
        return re.sub(r"\\(.)", r"\1", quoted[1]), line[quoted.end() :]

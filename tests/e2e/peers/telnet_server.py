"""A telnetlib3 server that reports what it negotiated and what it was sent."""

import asyncio
import json

import telnetlib3
from telnetlib3.telopt import ECHO, WILL, WONT


async def shell(reader, writer):
    def report(**facts):
        size = {key: writer.get_extra_info(key) for key in ("cols", "rows")}
        print(json.dumps(facts | size))

    async def ask(prompt):
        writer.write(prompt)
        writer.send_ga()
        report(line=(await reader.readline()).strip())

    report(
        name=writer.get_extra_info("ttype1"), charset=writer.get_extra_info("charset")
    )
    writer.write("\x1b[38;5;208mtea ☕ ÿ\x1b[0m\r\n")
    await ask("Name? ")
    writer.iac(WILL, ECHO)
    await ask("\r\nPassword: ")
    writer.iac(WONT, ECHO)
    writer.write("\r\nWelcome.\r\n")
    await reader.read()


async def main():
    # moomux declines BINARY, without which telnetlib3 would keep to ASCII.
    server = await telnetlib3.create_server(
        "127.0.0.1", 0, shell=shell, force_binary=True, line_mode=True
    )
    print(server.sockets[0].getsockname()[1])
    await asyncio.Event().wait()


asyncio.run(main())

// A throw-away moomux, a server whose part a test plays, and Chromium. All of it stays on loopback.

import { execFile } from "node:child_process";
import { EventEmitter, on, once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { DESKTOP, PHONE, launch } from "../tools/chromium.js";

export { DESKTOP, PHONE, launch };

const run = promisify(execFile);
export const PATIENCE = 30_000;
export const BINARY = resolve(
  process.env.MOOMUX_BINARY ?? `${import.meta.dirname}/../../target/debug/moomux`,
);

/** Asks until there is an answer, for what announces itself by no event. */
export async function eventually(what, probe) {
  for (const deadline = Date.now() + PATIENCE; Date.now() < deadline; await sleep(25)) {
    const answer = await probe();
    if (answer) return answer;
  }
  throw new Error(`timed out waiting for ${what}`);
}

export class Home {
  path = mkdtempSync(join(tmpdir(), "moomux-"));
  env = {
    PATH: process.env.PATH,
    HOME: this.path,
    MOOMUX_HOME: this.path,
    LANG: "C.UTF-8",
    // No test may reach the keyring or the desktop of whoever runs it.
    DBUS_SESSION_BUS_ADDRESS: `unix:path=${this.path}/no-bus`,
  };
  #endings = [];

  constructor(config) {
    if (config) writeFileSync(join(this.path, "config.toml"), config, { mode: 0o600 });
  }

  /** A home that ends with the test. */
  static for(test, config) {
    const home = new Home(config);
    test.after(() => home.end());
    return home;
  }

  async end() {
    for (const ending of this.#endings.reverse()) await ending();
    await this.ok("stop").catch(() => {});
    rmSync(this.path, { recursive: true, force: true, maxRetries: 5 });
  }

  async ok(...args) {
    return (await run(BINARY, args, { env: this.env, timeout: PATIENCE, maxBuffer: 1 << 28 }))
      .stdout;
  }

  async json(...args) {
    const lines = (await this.ok(...args, "--json")).split("\n");
    return lines.filter(Boolean).map((line) => JSON.parse(line));
  }

  /** Connects a new world, and returns the server's end. */
  async connect(world) {
    const server = createServer().listen(0, "127.0.0.1");
    await once(server, "listening");
    const accepted = once(server, "connection");
    await this.ok("connect", `127.0.0.1:${server.address().port}`, "--name", world, "--detach");
    const [socket] = await accepted;
    server.close();
    this.#endings.push(() => socket.destroy());
    return new Peer(socket);
  }

  /** A self-signed certificate for 127.0.0.1, its key, and the certificate's file. */
  async certificate() {
    const [key, file] = ["key.pem", "cert.pem"].map((name) => join(this.path, name));
    const flags = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=test";
    const extensions = "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE";
    await run("openssl", [...`${flags} ${extensions}`.split(" "), "-keyout", key, "-out", file]);
    return { key: readFileSync(key), cert: readFileSync(file), file };
  }

  /** The full-screen UI, in a private tmux server. */
  async terminal() {
    const tmux = async (...args) =>
      (
        await run("tmux", ["-S", join(this.path, "tmux"), "-f", "/dev/null", ...args], {
          env: this.env,
        })
      ).stdout;
    await tmux("new-session", "-d", "-x", "140", "-y", "50", BINARY, "attach");
    this.#endings.push(() => tmux("kill-server").catch(() => {}));
    return {
      keys: (...keys) => tmux("send-keys", ...keys),
      waitFor: (text) =>
        eventually(`${text} in the terminal`, async () =>
          (await tmux("capture-pane", "-p")).includes(text),
        ),
    };
  }

  /** A new browser profile, paired by a link. Whatever goes wrong in its page lands in `page.faults`. */
  async pair(browser, options = DESKTOP, { flags = [], prepare } = {}) {
    const context = await browser.newContext(options);
    this.#endings.push(() => context.close());
    context.setDefaultTimeout(PATIENCE);
    await prepare?.(context);
    const [{ url }] = await this.json(
      "web",
      ...(this.origin ? [] : ["--listen", "127.0.0.1:0"]),
      ...flags,
    );
    this.origin = new URL(url).origin;
    const page = await context.newPage();
    page.faults = [];
    page.on("pageerror", (error) => page.faults.push(error.stack));
    page.on(
      "console",
      (line) => line.text().includes("Content Security") && page.faults.push(line.text()),
    );
    page.on(
      "request",
      (it) => it.url().startsWith(this.origin) || page.faults.push(`fetched ${it.url()}`),
    );
    await page.goto(url);
    await page.locator("#screen-list li, .empty #welcome").first().waitFor({ state: "attached" });
    return page;
  }
}

class Peer extends EventEmitter {
  /** Every line that has come, without telnet's commands. */
  received = [];

  constructor(socket) {
    super();
    this.socket = socket.setEncoding("latin1").on("error", () => {});
    createInterface(socket)
      .on("error", () => {})
      .on("line", (line) =>
        this.emit("line", this.received.push(line.replace(/\xff[\xfb-\xfe]./gs, ""))),
      );
  }

  send(...lines) {
    this.socket.write(
      lines
        .flat()
        .map((line) => `${line}\r\n`)
        .join(""),
      "utf8",
    );
  }

  async waitFor(line) {
    const arrivals = on(this, "line", { signal: AbortSignal.timeout(PATIENCE) });
    while (!this.received.includes(line)) await arrivals.next();
    await arrivals.return();
  }
}

export const input = (page) => page.getByLabel("Command", { exact: true });
export const line = (page, text) => page.locator(".line", { hasText: text }).last();
export const outputs = (page) => page.locator(".line.output").allTextContents();
export const press = (page, name) =>
  page.getByRole("button", { name, exact: typeof name === "string" }).click();
export const numbered = (from, to) =>
  Array.from({ length: to - from }, (_, index) => `Line ${from + index}.`);

export async function enter(page, text) {
  await input(page).fill(text);
  await input(page).press("Enter");
}

/** Presses a button of the list of screens, which a narrow page keeps in a drawer. */
export async function choose(page, name) {
  const opener = page.getByRole("button", { name: "Worlds and screens" });
  if (await opener.isVisible()) await opener.click();
  await page.getByRole("navigation").getByRole("button", { name }).click();
}

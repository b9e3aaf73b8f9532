// The page against a server whose every line the test chooses.

import assert from "node:assert/strict";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { join } from "node:path";
import { after, test } from "node:test";
import { createServer as createTlsServer } from "node:tls";
import {
  DESKTOP,
  Home,
  PHONE,
  choose,
  enter,
  eventually,
  input,
  launch,
  line,
  numbered,
  outputs,
  press,
} from "./harness.js";

const browser = await launch();
after(() => browser.close());

async function start(t, options, more) {
  const home = Home.for(t);
  const peer = await home.connect("moo");
  peer.send("Welcome.");
  const page = await home.pair(browser, options, more);
  await line(page, "Welcome.").waitFor();
  t.after(() => assert.deepEqual(page.faults, []));
  return { home, peer, page };
}

/** Stands between the page and the port, as a network that can go dead without a word. */
async function network(t, origin) {
  const links = new Set();
  const server = createServer((near) => {
    const far = connect(new URL(origin).port, "127.0.0.1");
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      links.add(from.on("error", () => to.destroy()));
      from.pipe(to);
    }
  }).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => [server.close(), links.forEach((it) => it.destroy())]);
  const address = `http://127.0.0.1:${server.address().port}`;
  return {
    address,
    loseReplies: () => [...links].filter((_, at) => at % 2).forEach((far) => far.unpipe()),
  };
}

test("a server's text is only text, with links of the allowed schemes alone", async (t) => {
  const { peer, page } = await start(t);
  const texts = [
    '<img src=x onerror="document.title=1"><script>document.title=1</script>',
    "javascript:alert(1) data:text/html,x file:///etc/hostname",
    "Café → (https://example.org/a?b=1&c=2). Or mailto:bo@example.org",
  ];
  peer.send(texts, "é\x1b[1;31m𝒳red\x1b[0m plain");
  await line(page, "plain").waitFor();
  assert.deepEqual((await outputs(page)).slice(1, 4), texts);
  const elements = await page
    .locator(".line.output *")
    .evaluateAll((all) => all.map((it) => it.href ?? it.textContent));
  assert.deepEqual(elements, ["https://example.org/a?b=1&c=2", "mailto:bo@example.org", "𝒳red"]);
});

test("a code leaves the address bar even when it is refused", async (t) => {
  const { home, page } = await start(t);
  await page.goto(`${home.origin}/pair#wrong`);
  await page.getByText("That link has been used").waitFor();
  assert.equal(page.url(), `${home.origin}/pair`);
});

test("the browser refuses inline script", async (t) => {
  const { page } = await start(t);
  await assert.rejects(page.addScriptTag({ content: "window.ran = true" }));
  assert.equal(await page.evaluate(() => window.ran), undefined);
  assert.equal(page.faults.splice(0).length, 1);
});

test("scrolling reaches the first line and comes back, in a bounded document", async (t) => {
  const { peer, page } = await start(t);
  const all = ["Welcome.", ...numbered(0, 2000)];
  peer.send(all.slice(1));
  await line(page, "Line 1999.").waitFor();
  for (const [top, goal] of [
    [0, "Welcome."],
    [1e9, "Line 1999."],
  ]) {
    await eventually(goal, async () => {
      await page.getByRole("log").evaluate((log, top) => log.scrollTo({ top }), top);
      const shown = await outputs(page);
      const first = all.indexOf(shown[0]);
      assert.deepEqual(shown, all.slice(first, first + Math.min(shown.length, 600)));
      return shown.includes(goal);
    });
  }
});

test("the view holds still while new lines come, and marks them read only at the end", async (t) => {
  const { home, peer, page } = await start(t);
  const unread = async () => (await home.json("ls"))[0].unread;
  peer.send(numbered(0, 100));
  await line(page, "Line 99.").waitFor();
  await eventually("all to be read", async () => (await unread()) === 0);
  await input(page).press("PageUp");
  await page.getByRole("button", { name: "Go to the latest" }).waitFor();
  const before = await line(page, "Line 50.").boundingBox();
  peer.send(numbered(100, 1100));
  await page.getByRole("button", { name: /^moo.*1000 unread/ }).waitFor();
  assert.deepEqual(await line(page, "Line 50.").boundingBox(), before);
  await input(page).press("Escape");
  await line(page, "Line 1099.").waitFor();
  await eventually("all to be read", async () => (await unread()) === 0);
});

test("restarts in mid-stream lose no line and double none", async (t) => {
  const { home, peer, page } = await start(t);
  let sent = 0;
  const stream = setInterval(() => sent < 140 && peer.send(`Line ${sent++}.`), 20);
  t.after(() => clearInterval(stream));
  for (const number of [10, 70]) {
    await line(page, `Line ${number}.`).waitFor();
    await home.ok("restart");
  }
  await line(page, "Line 139.").waitFor();
  assert.deepEqual(await outputs(page), ["Welcome.", ...numbered(0, 140)]);
});

test("a network that dies silently is noticed, and a line in doubt is not sent again", async (t) => {
  const { home, peer, page } = await start(t);
  const { address, loseReplies } = await network(t, home.origin);
  await page.goto((await home.ok("web")).replace(home.origin, (home.origin = address)));
  await line(page, "Welcome.").waitFor();
  loseReplies();
  await enter(page, "say once");
  await peer.waitFor("say once");
  peer.send("Meanwhile.");
  await page.locator("#notice", { hasText: "may have been sent" }).waitFor();
  assert.equal(await input(page).inputValue(), "say once");
  await line(page, "Meanwhile.").waitFor();
  await enter(page, "say next");
  await peer.waitFor("say next");
  assert.deepEqual(peer.received, ["say once", "say next"]);
  assert.deepEqual(await outputs(page), ["Welcome.", "Meanwhile."]);
});

test("the input has history, completion, a draft and a question before a paste", async (t) => {
  const { home, peer, page } = await start(t, {
    ...DESKTOP,
    permissions: ["clipboard-write", "clipboard-read"],
  });
  const holds = (text) => eventually(text, async () => (await input(page).inputValue()) === text);
  peer.send("A brass lantern.");
  await line(page, "lantern").waitFor();
  await input(page).pressSequentially("get lan");
  await input(page).press("Tab");
  await holds("get lantern");
  await input(page).press("Enter");
  await enter(page, "//who");
  await peer.waitFor("/who");
  await input(page).press("ArrowUp");
  await input(page).press("ArrowUp");
  await holds("get lantern");

  await enter(page, "/conect");
  await page.locator("#notice", { hasText: "Did you mean /connect?" }).waitFor();
  await input(page).fill("");
  await page.evaluate(() => navigator.clipboard.writeText("@program x:y\n/not a command\n.\n"));
  await input(page).press("Control+v");
  await press(page, "Cancel");
  await input(page).press("Enter");
  await page.getByRole("dialog").getByRole("button", { name: "Send" }).click();
  await peer.waitFor(".");
  assert.deepEqual(peer.received, ["get lantern", "/who", "@program x:y", "/not a command", "."]);

  const kept = new Promise((resolve) =>
    page.once("websocket", (it) =>
      it.on("framesent", ({ payload }) => payload.includes("half typed") && resolve()),
    ),
  );
  await home.ok("restart");
  await input(page).fill("say half typed");
  await kept;
  await page.reload();
  await holds("say half typed");
});

test("a password is masked, goes as it is, and is kept nowhere", async (t) => {
  const { home, peer, page } = await start(t);
  peer.socket.write(Buffer.from("\xff\xfb\x01Password: \xff\xf9", "latin1"));
  await page.locator("input[type=password]:focus").waitFor();
  await page.locator("#prompt", { hasText: "Password:" }).waitFor();
  await enter(page, "/zq7secret");
  await peer.waitFor("/zq7secret");
  peer.socket.write(Buffer.from("\xff\xfc\x01\r\nIn.\r\n", "latin1"));
  await page.locator("textarea#input:focus").waitFor();
  const kept = await page.evaluate(() => JSON.stringify(localStorage) + document.body.textContent);
  assert.doesNotMatch(
    kept + (await input(page).inputValue()) + (await home.ok("read", "moo", "--all")),
    /zq7/,
  );
});

test("a traceback's line opens its verb there", async (t) => {
  const { peer, page } = await start(t);
  peer.send("#20:from_l*ist other (this == #5), line 3:  Type mismatch");
  await page.getByRole("link", { name: /from_l/ }).click();
  await peer.waitFor("@edit #20:from_list");
  peer.send(
    "#$# edit name: utils:from_list upload: @program #20:from_list",
    "a = 1;",
    "b = 2;",
    "c = 3;",
    ".",
  );
  const editor = page.locator("#editor-text:focus");
  assert.equal(await editor.evaluate((it) => it.value.slice(it.selectionStart)), "c = 3;");
});

test("a letter goes once, whole, and only by its own button", async (t) => {
  const { peer, page } = await start(t);
  await enter(page, "@send Bo");
  await peer.waitFor("@send Bo");
  peer.send("#$# edit name: MOOMail(Hello) upload: @@sendmail", "To: Bo (#5)", "", ".");
  await page.locator("#editor-text:focus").fill("To: Bo (#5)\n\nDear Bo,");
  await page.keyboard.press("Control+s");
  await press(page, /^\/edit send/);
  await page.keyboard.press("Enter");
  await page.locator("#notice", { hasText: "would leave out your changes" }).waitFor();
  await press(page, "Send letter");
  await peer.waitFor(".");
  assert.deepEqual(peer.received, ["@send Bo", "@@sendmail", "To: Bo (#5)", "", "Dear Bo,", "."]);
});

test("each core's frames name a verb and a line, as in the terminal", async (t) => {
  const { peer, page } = await start(t);
  peer.send(
    "#99:left(noansi) (this == #99), line 6:  Type mismatch",
    "... called from #-1:Input to EVAL (this == #-1), line 3",
    "... called from #52:eval*-d eval+d (this == #238), line 16",
    'Bo says, "see #3:x and #4:*, line 2"',
  );
  await line(page, "Bo says").waitFor();
  const frames = await page
    .locator(".line a")
    .evaluateAll((all) => all.map(({ dataset }) => `${dataset.verb} ${dataset.line}`));
  assert.deepEqual(frames, ["#99:left(noansi) 6", "#52:eval-d 16", "#4:* 2"]);
});

test("an unknown certificate is trusted only on the player's word", async (t) => {
  const { home, page } = await start(t);
  const { key, cert } = await home.certificate();
  const server = createTlsServer({ key, cert }, (socket) =>
    socket.on("error", () => {}).write("Over TLS.\r\n"),
  ).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close());
  await choose(page, "Connect a world");
  await page.getByLabel("Address").fill(`tls://127.0.0.1:${server.address().port}`);
  await page.getByLabel("Name (optional)").fill("safe");
  await press(page, "Connect");
  const question = page.getByRole("dialog", { name: "Trust this certificate?" });
  const digits = (text) => text.replace(/^sha256|[:\s]/gi, "").toLowerCase();
  const fingerprint = await question.locator("pre").textContent();
  assert.equal(digits(fingerprint), digits(new X509Certificate(cert).fingerprint256));
  await page.keyboard.press("Enter");
  await press(page, "Cancel");
  assert.notEqual((await home.json("ls")).find((it) => it.world === "safe")?.state, "connected");
  await enter(page, `/connect tls://127.0.0.1:${server.address().port} --name safe`);
  await page.getByRole("dialog").getByText(fingerprint).waitFor();
  await press(page, "Yes");
  await line(page, "Over TLS.").waitFor();
});

test("on a phone the input stays in view, types plainly, and the page can be installed", async (t) => {
  const { peer, page } = await start(t, PHONE);
  peer.send(numbered(0, 100));
  await line(page, "Line 99.").waitFor();
  // A keyboard takes the lower half.
  await page.setViewportSize({ width: 390, height: 400 });
  await eventually("the last line and the input to be in view", async () => {
    const [last, box] = [
      await line(page, "Line 99.").boundingBox(),
      await input(page).boundingBox(),
    ];
    return last.y > 0 && last.y + last.height <= box.y && box.y + box.height <= 400;
  });
  const manners = await input(page).evaluate((it) => [
    it.autocapitalize,
    it.getAttribute("autocorrect"),
    it.spellcheck,
  ]);
  assert.deepEqual(manners, ["none", "off", false]);
  const { installabilityErrors } = await (
    await page.context().newCDPSession(page)
  ).send("Page.getInstallabilityErrors");
  assert.deepEqual(
    installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito"),
    [],
  );
});

test("the port's own TLS serves the page", async (t) => {
  const { page } = await start(t, { ...DESKTOP, ignoreHTTPSErrors: true }, { flags: ["--tls"] });
  const [{ secure, httpOnly, sameSite }] = await page.context().cookies();
  assert.deepEqual(
    [new URL(page.url()).protocol, secure, httpOnly, sameSite],
    ["https:", true, true, "Strict"],
  );
});

test("a screen reader hears each new line once, and history never", async (t) => {
  const { home, peer, page } = await start(t, { ...DESKTOP, bypassCSP: true });
  await home.ok("route", "add", "moo", "^Chat", "--screen", "chat", "--copy");
  const source = readFileSync(
    new URL(import.meta.resolve("@guidepup/virtual-screen-reader/browser.js")),
    "utf8",
  );
  await page.route("**/reader.js", (route) =>
    route.fulfill({ contentType: "text/javascript", body: source }),
  );
  await page.addInitScript(() =>
    addEventListener("DOMContentLoaded", async () => {
      // The page's own socket waits until the reader listens, so that history would be heard if spoken.
      const { virtual } = await import("/reader.js");
      await virtual.start({ container: document.body });
      window.reader = virtual;
    }),
  );
  await page.routeWebSocket(/socket/, async (socket) => {
    await page.waitForFunction(() => window.reader);
    socket.connectToServer();
  });
  await page.reload();
  await line(page, "Welcome.").waitFor();
  const heard = async (last) => {
    const spoken = async () =>
      (await page.evaluate(() => window.reader.spokenPhraseLog())).filter((it) =>
        /^(polite|assertive):/.test(it),
      );
    await eventually(last, async () => (await spoken()).some((it) => it.includes(last)));
    const phrases = await spoken();
    await page.evaluate(() => window.reader.clearSpokenPhraseLog());
    return phrases
      .map((it) => it.replace("polite: ", ""))
      .filter((it) => !it.startsWith("moomux "));
  };

  await enter(page, "look");
  peer.send("Twice.", "Twice.", "Chat: copied.", "Last.");
  assert.deepEqual(await heard("Last."), ["Twice.", "Twice.", "Chat: copied.", "Last."]);

  await input(page).press("Alt+n");
  await page.getByRole("heading", { name: "chat" }).waitFor();
  await input(page).press("Alt+1");
  await line(page, "Last.").waitFor();
  await home.ok("restart");
  peer.send("In the restart.");
  assert.deepEqual(await heard("In the restart."), ["moo/chat", "moo", "In the restart."]);

  for (const key of ["Alt+r", "2", "Alt+,", "Alt+.", "Alt+k"]) await input(page).press(key);
  assert.deepEqual(await heard("moo/chat:"), [
    "Last.",
    "Chat: copied.",
    "Last.",
    "moo/chat: Chat: copied.",
  ]);
});

test("a route's sound plays, and only a paired browser can fetch it", async (t) => {
  const prepare = (context) =>
    context.addInitScript(() => {
      const { start } = AudioBufferSourceNode.prototype;
      AudioBufferSourceNode.prototype.start = function (...args) {
        window.played = this.buffer.duration;
        start.apply(this, args);
      };
    });
  const { home, peer, page } = await start(t, DESKTOP, { prepare });
  const file = join(home.path, "knock.wav");
  // Half a second of silence, at 8,000 samples a second.
  const header =
    "52494646c40f000057415645666d74201000000001000100401f0000401f00000100080064617461a00f0000";
  writeFileSync(file, Buffer.concat([Buffer.from(header, "hex"), Buffer.alloc(4000, 128)]));
  await home.ok("route", "add", "moo", "knocks", "--sound", "knock.wav");
  await enter(page, "listen");
  await peer.waitFor("listen");
  const fetched = page.waitForRequest(/sound/);
  peer.send("Someone knocks.");
  assert.equal(await eventually("the sound", () => page.evaluate(() => window.played)), 0.5);
  const url = (await fetched).url();
  assert.doesNotMatch(url, /knock/);
  assert.equal((await fetch(url)).status, 404);
});

// Web Push, from an alert to the notification. The push service is a mock on loopback, and the
// browser's subscription is a stand-in that points there.

import assert from "node:assert/strict";
import { createECDH, createPublicKey, randomBytes, verify } from "node:crypto";
import { on, once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { createServer } from "node:https";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import { after, test } from "node:test";
import ece from "http_ece";
import { DESKTOP, Home, PATIENCE, choose, eventually, launch, line, press } from "./harness.js";

const browser = await launch();
after(() => browser.close());

async function pushService(t, home) {
  const { key, cert, file } = await home.certificate();
  home.env.SSL_CERT_FILE = file;
  const server = createServer({ key, cert }).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close());
  const requests = on(server, "request", { signal: AbortSignal.timeout(4 * PATIENCE) });
  const [privateKey, auth] = [createECDH("prime256v1"), randomBytes(16).toString("base64url")];
  const keys = { p256dh: privateKey.generateKeys("base64url"), auth };
  const origin = `https://127.0.0.1:${server.address().port}`;
  return {
    origin,
    subscription: { endpoint: `${origin}/send/device?x=1`, keys },
    async next(status = 201) {
      const [request, response] = (await requests.next()).value;
      const body = await buffer(request);
      response.writeHead(status).end();
      const text = ece
        .decrypt(body, { version: "aes128gcm", privateKey, authSecret: auth })
        .toString();
      return { request, text, message: JSON.parse(text) };
    },
  };
}

function checkSignature(authorization, publicKey, origin) {
  const [, header, claims, signature, named] = /^vapid t=(.+)\.(.+)\.(.+), k=(.+)$/.exec(
    authorization,
  );
  assert.equal(named, publicKey);
  const point = Buffer.from(publicKey, "base64url");
  const [x, y] = [1, 33].map((at) => point.subarray(at, at + 32).toString("base64url"));
  const key = createPublicKey({ format: "jwk", key: { kty: "EC", crv: "P-256", x, y } });
  const signed = Buffer.from(`${header}.${claims}`);
  assert.ok(
    verify(
      "sha256",
      signed,
      { key, dsaEncoding: "ieee-p1363" },
      Buffer.from(signature, "base64url"),
    ),
  );
  const { aud, exp } = JSON.parse(Buffer.from(claims, "base64url"));
  assert.equal(aud, origin);
  assert.ok(exp > Date.now() / 1000 && exp < Date.now() / 1000 + 24 * 3600);
}

function standIn(subscription) {
  const made = {
    endpoint: subscription.endpoint,
    toJSON: () => subscription,
    unsubscribe: async () => true,
  };
  PushManager.prototype.getSubscription = async () => (localStorage.serverKey ? made : null);
  PushManager.prototype.subscribe = async ({ applicationServerKey }) => {
    localStorage.serverKey = applicationServerKey;
    return made;
  };
}

test("a page reaches a closed browser", async (t) => {
  const home = Home.for(t, "[web]\npush_to_private = true\n");
  const service = await pushService(t, home);
  const peer = await home.connect("moo");
  const pageFrom = (who, text) =>
    peer.send(`You sense that ${who} is looking for you in The Den.`, `${who} pages, "${text}"`);
  const prepare = (context) => context.addInitScript(standIn, service.subscription);
  const page = await home.pair(
    browser,
    { ...DESKTOP, permissions: ["notifications"] },
    { prepare },
  );
  const context = page.context();
  const device = async () => (await home.json("web", "devices"))[0];
  const leave = async () => {
    await page.goto("about:blank");
    await eventually("the page to be gone", async () => !(await device()).connected);
  };
  let pushed, serverKey;

  await t.test("not while the page has the focus, and then encrypted and signed", async () => {
    await choose(page, "Settings");
    await page.getByLabel("Notify this device").check();
    await eventually("the subscription", async () => (await device()).push);
    await press(page, "Done");
    serverKey = await page.evaluate(() => localStorage.serverKey);
    pageFrom("Ada", "seen already");
    await line(page, "seen already").waitFor();
    await leave();
    await home.ok("restart");
    await home.ok("web");
    pageFrom("Bo", "café at 3?");
    pushed = await service.next();
    const { kind, screen, from, text } = pushed.message;
    assert.deepEqual([kind, screen, from], ["page", "@Bo", "Bo"]);
    assert.match(text, /café at 3\?/);
    assert.deepEqual(
      [pushed.request.url, pushed.request.headers["content-encoding"]],
      ["/send/device?x=1", "aes128gcm"],
    );
    checkSignature(pushed.request.headers.authorization, serverKey, service.origin);
  });

  await t.test("the worker shows it, and a tap opens the conversation", async () => {
    await page.goto(home.origin);
    const devtools = await context.newCDPSession(page);
    const updated = new Promise((resolve) =>
      devtools.on(
        "ServiceWorker.workerRegistrationUpdated",
        (it) => it.registrations.length && resolve(it),
      ),
    );
    await devtools.send("ServiceWorker.enable");
    const [{ registrationId }] = (await updated).registrations;
    const worker = await eventually("the worker", () => context.serviceWorkers()[0]);
    // Chromium can lose a notification that is asked for while it is being shown.
    await worker.evaluate(() => {
      const show = self.registration.showNotification.bind(self.registration);
      self.registration.showNotification = (...args) =>
        show(...args).then(() => (self.isShown = true));
    });
    await devtools.send("ServiceWorker.deliverPushMessage", {
      origin: home.origin,
      registrationId,
      data: pushed.text,
    });
    const title = () =>
      worker.evaluate(
        async () => self.isShown && (await self.registration.getNotifications())[0]?.title,
      );
    assert.equal(await eventually("the notification", title), "Page from Bo on moo");
    await worker.evaluate(async () => {
      const [notification] = await self.registration.getNotifications();
      // Only a real tap may wait, or move the focus.
      const tap = Object.assign(new self.NotificationEvent("notificationclick", { notification }), {
        waitUntil: (work) => work.catch(() => {}),
      });
      self.dispatchEvent(tap);
    });
    await page.getByPlaceholder("Page Bo").waitFor();
    // With no page open, the worker opens this address.
    await leave();
    await page.goto(`${home.origin}/#${encodeURIComponent("moo/@Ada")}`);
    await page.getByPlaceholder("Page Ada").waitFor();
  });

  await t.test("not while a terminal has the focus", async () => {
    await leave();
    const terminal = await home.terminal();
    await terminal.waitFor("Ada");
    await terminal.keys("/go moo", "Enter", "here", "Enter");
    await peer.waitFor("here");
    pageFrom("Eve", "seen in the terminal");
    await terminal.waitFor("Eve");
    // This is how a terminal reports the loss of the focus. Nothing shows when the daemon has heard.
    await terminal.keys("-l", "\x1b[O");
    const paging = setInterval(pageFrom, 100, "Flo", "gone away?");
    const { message } = await service.next().finally(() => clearInterval(paging));
    assert.equal(message.from, "Flo");
    peer.send("No more pages.");
    await terminal.waitFor("No more pages.");
  });

  await t.test("the config leaves the text out for every device", async () => {
    const file = join(home.path, "config.toml");
    const config = readFileSync(file, "utf8");
    const reopen = async (text) => {
      writeFileSync(file, text);
      await home.ok("web");
    };
    await reopen(config.replace("[web]", "[web]\npush_text = false"));
    pageFrom("Gil", "a private word");
    const { message } = await service.next();
    assert.deepEqual([message.from, message.text], ["Gil", null]);
    await reopen(config);
  });

  await t.test("a device's setting leaves the text out", async () => {
    await page.goto(home.origin);
    await choose(page, "Settings");
    await page.getByLabel("Put their text").uncheck();
    await eventually("the setting", () =>
      readFileSync(join(home.path, "state/web.json"), "utf8").includes('"text":false'),
    );
    await leave();
    pageFrom("Cy", "a private word");
    const { text, message } = await service.next();
    assert.equal(message.from, "Cy");
    assert.doesNotMatch(text, /private word/);
  });

  await t.test("a subscription that is gone is dropped", async () => {
    pageFrom("Di", "anyone?");
    await service.next(410);
    await eventually("it to be dropped", async () => !(await device()).push);
  });
});

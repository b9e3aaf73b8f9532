// Draws the page on the practice MOO, on a desktop and on a phone, into one picture.
// Usage: node web/tools/screenshot.js target/debug/moomux docs/web.png

import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { PHONE, launch } from "./chromium.js";

const [binary, path] = process.argv.slice(2);
if (!binary || !path) throw new Error("usage: screenshot.js MOOMUX PICTURE");
const home = mkdtempSync(join(tmpdir(), "moomux-"));

/** @param {string[]} args */
const moomux = (...args) =>
  execFileSync(binary, args, { env: { ...process.env, MOOMUX_HOME: home }, encoding: "utf8" });

/**
 * @param {import("playwright-core").Page} page
 * @param {string} text
 * @param {string} answer
 */
async function say(page, text, answer) {
  await page.getByLabel("Command").fill(text);
  await page.keyboard.press("Enter");
  await page.locator(".line, h1, h2", { hasText: answer }).last().waitFor();
}

const browser = await launch();
try {
  /** @param {import("playwright-core").BrowserContextOptions} options */
  const open = async (options) => {
    const page = await browser.newPage(options);
    await page.goto(moomux("web", "--listen", "127.0.0.1:0").trim());
    await page.locator(".line", { hasText: "eyes your biscuit" }).waitFor();
    return page;
  };
  moomux("demo", "--detach");
  const desktop = await open({ viewport: { width: 1200, height: 490 }, colorScheme: "dark" });
  await say(desktop, "say Good evening, all.", "Make yourself at home");
  await desktop.getByLabel("Command").fill("say Is the kettle still on?");
  await desktop.evaluate(() => document.fonts.ready);
  const wide = await desktop.screenshot();

  const phone = await open({
    ...PHONE,
    viewport: { width: 340, height: 490 },
    colorScheme: "light",
  });
  await say(phone, "/go @Bo", "@Bo");
  await say(phone, "What does the lamp do?", "Try @edit lamp:rub");
  await say(phone, "And if I break it?", "Leave out a semicolon");
  const narrow = await phone.screenshot();

  const sheet = await browser.newPage({ viewport: { width: 1620, height: 542 } });
  const frame = "border: 1px solid #8888; border-radius: 14px";
  const pictures = [wide, narrow].map(
    (png) => `<img style="${frame}" src="data:image/png;base64,${png.toString("base64")}">`,
  );
  await sheet.setContent(
    `<body style="display: flex; gap: 26px; margin: 25px">${pictures.join("")}`,
  );
  await sheet.screenshot({ path, omitBackground: true });
} finally {
  await browser.close();
  moomux("stop");
  rmSync(home, { recursive: true, maxRetries: 5 });
}

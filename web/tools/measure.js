// The browser's half of the benchmark's `web` part, which runs it. It prints one JSON object a line.
// Usage: measure.js PAIRING_LINK NEWEST_LINE LAST_LINE_OF_THE_FLOOD LOADS

import { DESKTOP, launch } from "./chromium.js";

const [link = "", newest = "", floodEnd = "", loads = "1"] = process.argv.slice(2);
const KEY_PAUSE = 50;

/**
 * Runs in the page. Resolves with the time of the frame after which `text` is the last line.
 * @param {string} text
 */
function watchFor(text) {
  const shown = new Promise((resolve) => {
    const isShown = () =>
      document.querySelector("#lines > :last-child")?.textContent?.includes(text);
    const afterFrame = () =>
      requestAnimationFrame(() => setTimeout(() => resolve(performance.now())));
    new MutationObserver(() => isShown() && afterFrame()).observe(document, {
      childList: true,
      subtree: true,
    });
  });
  Object.assign(window, { shown });
}

const browser = await launch();
try {
  const page = await browser.newPage(DESKTOP);
  page.setDefaultTimeout(600_000);
  await page.goto(link);
  await page.locator(".line").first().waitFor();
  await page.addInitScript(watchFor, newest);
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("Network.enable");

  const load = async () => {
    await page.goto(new URL(link).origin);
    const usable = await page.evaluate(() => Reflect.get(window, "shown"));
    const bytes = await page.evaluate(() =>
      performance
        .getEntries()
        .reduce((sum, entry) => sum + (Reflect.get(entry, "transferSize") ?? 0), 0),
    );
    return { usable, bytes };
  };
  const [cold, warm] = /** @type {[object[], object[]]} */ ([[], []]);
  for (let round = 0; round < Number(loads); round++) {
    await devtools.send("Network.clearBrowserCache");
    cold.push(await load());
    warm.push(await load());
  }

  /** From a key's press to the frame after it, in milliseconds. */
  const typeKey = async () => {
    await page.waitForTimeout(KEY_PAUSE);
    const start = performance.now();
    await page.keyboard.press("x");
    await page.evaluate(
      () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve))),
    );
    return performance.now() - start;
  };
  const idle = [];
  while (idle.length < 40) idle.push(await typeKey());
  console.log(JSON.stringify({ cold, warm, idle }));

  // The benchmark starts the flood when it has read that line.
  const flood = [];
  do flood.push(await typeKey());
  while (!(await page.locator("#lines > :last-child").textContent())?.includes(floodEnd));
  console.log(JSON.stringify({ flood, rows: await page.locator(".line").count() }));
} finally {
  await browser.close();
}

// An evening on the practice MOO at each size, beside an attached terminal.

import assert from "node:assert/strict";
import { after, test } from "node:test";
import axe from "axe-core";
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
  press,
} from "./harness.js";

const browser = await launch();
after(() => browser.close());

/** Checks the page as it stands, in both themes. */
async function audit(page) {
  if (!(await page.evaluate(() => "axe" in window))) await page.evaluate(axe.source);
  for (const colorScheme of ["dark", "light"]) {
    await page.emulateMedia({ colorScheme });
    const { violations, passes } = await page.evaluate(() => window.axe.run());
    const found = violations.flatMap(({ id, nodes }) =>
      nodes.map((it) => `${id}: ${it.html} ${it.failureSummary}`),
    );
    assert.deepEqual(found, [], colorScheme);
    assert.ok(passes.length > 5);
  }
  assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
}

const ZOOMED = { viewport: { width: 700, height: 430 }, deviceScaleFactor: 2 };
const SIZES = { desktop: DESKTOP, phone: PHONE, "desktop at 200% zoom": ZOOMED };

for (const [size, options] of Object.entries(SIZES)) {
  test(`an evening on a ${size}`, async (t) => {
    const home = Home.for(t);
    const page = await home.pair(browser, options);
    const editor = page.getByRole("textbox", { name: "Text of lamp:rub" });
    let terminal;

    await t.test(
      "pairing leaves no secret in the address, and none that a script can read",
      async () => {
        assert.equal(page.url(), `${home.origin}/`);
        assert.equal(await page.evaluate(() => document.cookie), "");
        await audit(page);
      },
    );

    await t.test("talk is shared with the terminal", async () => {
      await press(page, "Try the practice MOO");
      await line(page, "eyes your biscuit").waitFor();
      terminal = await home.terminal();
      await enter(page, "say hello from the page");
      await terminal.waitFor('You say, "hello from the page"');
      await terminal.keys("say hello from the terminal", "Enter");
      await line(page, 'You say, "hello from the terminal"').waitFor();
      await audit(page);
    });

    await t.test("a page is read for every front end, and answered", async () => {
      const unread = async () =>
        (await home.json("screens", "demo")).find((it) => it.screen === "@Juniper").unread;
      await home.ok("page", "demo", "Juniper", "are you there?");
      await eventually("her answer", unread);
      await choose(page, /^Juniper.*unread/);
      await line(page, "holding up a ceiling").waitFor();
      await eventually("the mark to clear", async () => (await unread()) === 0);
      await enter(page, "take your time");
      await line(page, "Have you seen the chart").waitFor();
      await enter(page, "@who");
      await audit(page);
      await press(page, "Run it");
      await line(page, "chasing a semicolon").waitFor();
    });

    await t.test("the userlist has the server's menu", async () => {
      if (options !== DESKTOP) await press(page, "People");
      await audit(page);
      await page.getByRole("complementary").getByRole("button", { name: "Pip" }).click();
      await page.getByRole("dialog").waitFor();
      await audit(page);
      await press(page, "Look at Pip");
      await line(page, "Pip is counting the stairs.").waitFor();
    });

    await t.test(
      "the keyboard alone reaches the screens, a player's menu and the input",
      async () => {
        const keys = async (...names) => {
          for (const name of names) await page.keyboard.press(name);
        };
        await keys("Control+o", "Enter");
        await page.locator("dialog button:focus").waitFor();
        await keys("Escape", "F2", "Tab");
        const name = await page.locator("nav :focus .name").textContent();
        await keys("Enter");
        await page.locator("#title", { hasText: name }).waitFor();
        await keys("Alt+1", "Escape");
        await page.keyboard.type("say by keyboard\n");
        await line(page, 'You say, "by keyboard"').waitFor();
      },
    );

    await t.test("a question waits, and is answered", async () => {
      await enter(page, "tea");
      await press(page, "Answer");
      await audit(page);
      await press(page, "Peppermint");
      await line(page, /peppermint/i).waitFor();
    });

    await t.test("search, help and settings", async () => {
      await press(page, "Search");
      await page.getByLabel("Find").fill("come in out of");
      const match = page.getByRole("button", { name: /Come in out of the wind/ });
      await match.waitFor();
      await audit(page);
      await match.click();
      await page.locator(".line.found", { hasText: "Come in out of the wind" }).waitFor();
      for (const [command, text] of [
        ["/help", "/page WHO"],
        ["/settings", "This device is paired"],
      ]) {
        await enter(page, command);
        await page.getByRole("dialog").getByText(text).waitFor();
        await audit(page);
        await page.keyboard.press("Escape");
      }
    });

    await t.test("an edit shows its error on its line, and survives a reload", async () => {
      await enter(page, "@edit lamp:rub");
      await editor.fill('player:tell("One.");\nplayer:tell("Two.")\nplayer:tell("Three.");');
      await press(page, "Save");
      const [, number] = /Line (\d)/.exec(
        await page.getByRole("button", { name: /^Line \d/ }).textContent(),
      );
      await page.locator(`#editor-lines > .faulty:nth-child(${number})`).waitFor();
      await audit(page);
      await editor.fill('player:tell("Mended <b>at last</b>.");');
      await page.reload();
      assert.equal(await editor.inputValue(), 'player:tell("Mended <b>at last</b>.");');
      await press(page, "Save");
      await page.locator("#editor-status", { hasText: "Saved." }).waitFor();
      await press(page, "Close");
      await enter(page, "rub lamp");
      await line(page, "Mended <b>at last</b>.").waitFor();
    });

    await t.test("play goes on through a restart", async () => {
      await input(page).fill("say half a thou");
      await home.ok("restart");
      await home.ok("send", "demo", "say after the restart");
      await line(page, 'You say, "after the restart"').waitFor();
      await input(page).pressSequentially("ght\n");
      await terminal.waitFor('You say, "half a thought"');
      await line(page, 'You say, "half a thought"').waitFor();
      assert.equal(await page.locator(".line.output", { hasText: "after the restart" }).count(), 1);
    });

    await t.test("a revoked device is out at once, and keeps nothing", async () => {
      const [{ device }] = await home.json("web", "devices");
      await home.ok("web", "revoke", device);
      await page.getByRole("heading", { name: "Pair this browser" }).waitFor();
      assert.equal(await page.evaluate(() => localStorage.length), 0);
      await audit(page);
      await page.getByLabel("Pairing link").fill(await home.ok("web"));
      await press(page, "Pair");
      await line(page, "half a thought").waitFor();
    });

    assert.deepEqual(page.faults, []);
  });
}

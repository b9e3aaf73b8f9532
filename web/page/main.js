// Starts the page, and joins the parts that must not import each other.

import { listCommands, runRemedy, showHelp } from "./commands.js";
import * as composer from "./composer.js";
import { askToConnect, connect } from "./connect.js";
import { byId, hasTouchKeyboard } from "./dom.js";
import { openVerb } from "./editor.js";
import * as link from "./link.js";
import { complain } from "./notices.js";
import { onTap } from "./push.js";
import { release } from "./review.js";
import "./screens.js";
import { showSearch } from "./search.js";
import { submit } from "./sender.js";
import { showSettings } from "./settings.js";
import { go, here, placeNamed } from "./state.js";
import { closeDrawer } from "./viewport.js";

/** The version of the files that this page was loaded from. */
let version = "";

/** Goes to the screen that the address names, as a notification's does. */
function followAddress() {
  const name = new URLSearchParams(`name=${location.hash.slice(1)}`).get("name");
  history.replaceState(null, "", "/");
  if (name) go(placeNamed(name));
}

/** @type {Record<string, () => unknown>} */
const BUTTONS = {
  "add-world": askToConnect,
  "first-world": askToConnect,
  "try-demo": () => connect("demo://"),
  "show-settings": showSettings,
  "show-help": showHelp,
  "show-search": showSearch,
};
for (const [id, action] of Object.entries(BUTTONS)) {
  byId(id, HTMLElement).onclick = () => {
    closeDrawer();
    action();
  };
}

document.addEventListener("click", (event) => {
  const target =
    event.target instanceof Element ? event.target.closest("[data-verb], [data-command]") : null;
  if (!(target instanceof HTMLElement)) return;
  event.preventDefault();
  const [{ verb, line, command }, world] = [target.dataset, here()?.world];
  if (command) runRemedy(command);
  else if (verb && world) openVerb(world, verb, Number(line)).catch(complain);
});

addEventListener("keydown", (event) => {
  if (event.key !== "F1" || document.querySelector("dialog")) return;
  event.preventDefault();
  showHelp();
});

// After an upgrade, the daemon's files are newer than these. Drafts and edits are kept already.
link.on("hello", ({ page }) => {
  version ||= page;
  if (version !== page) location.reload();
});

addEventListener("hashchange", followAddress);
onTap((name) => go(placeNamed(name)));
followAddress();
composer.start({
  commands: listCommands,
  submit(text, isSecret) {
    release();
    submit(text, isSecret);
  },
});
if (!hasTouchKeyboard()) composer.focus();
link.start();

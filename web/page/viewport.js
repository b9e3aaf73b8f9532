// The page's frame: its height above a phone's keyboard, the drawers, and what the daemon is told of it.

import { batched, byId } from "./dom.js";
import { attempt, on } from "./link.js";

/** The daemon takes a claim to the focus as good for five minutes, so activity renews it. */
const FOCUS_RENEWAL = 30_000;

const main = byId("main", HTMLElement);
const transcript = byId("transcript", HTMLElement);
const ruler = byId("ruler", HTMLElement);
const DRAWERS = {
  screens: { panel: byId("screens", HTMLElement), opener: byId("show-screens", HTMLElement) },
  people: { panel: byId("people", HTMLElement), opener: byId("show-people", HTMLElement) },
};

/** @typedef {"screens" | "people"} Pane */

/** @type {Pane | null} */
let drawer = null;
let focusSent = 0;

/**
 * Moves to a side pane, and opens it first if it is folded.
 * @param {Pane} name
 */
export function openPane(name) {
  const { panel, opener } = DRAWERS[name];
  if (opener.offsetParent) setDrawer(name);
  const target = panel.querySelector("[aria-current]") ?? panel.querySelector("button");
  (target instanceof HTMLElement ? target : panel).focus();
}

export const closeDrawer = () => setDrawer(null);

/** @param {Pane | null} name */
function setDrawer(name) {
  const closing = drawer && DRAWERS[drawer];
  drawer = name;
  document.body.dataset.drawer = name ?? "";
  main.inert = name !== null;
  for (const [key, { opener }] of Object.entries(DRAWERS))
    opener.ariaExpanded = String(key === name);
  if (closing && closing.panel.contains(document.activeElement)) closing.opener.focus();
}

/** Safari leaves the layout as it is under its keyboard, and shrinks only the visual viewport. */
function fit() {
  const view = window.visualViewport;
  const isCovered = view && view.scale < 1.01 && view.height < innerHeight - 1;
  document.body.style.height = isCovered ? `${view.height}px` : "";
  if (isCovered) scrollTo(0, 0);
}

const reportSize = batched(() => {
  const { width, height } = ruler.getBoundingClientRect();
  const cols = Math.floor((transcript.clientWidth / width) * (ruler.textContent?.length ?? 1)) - 4;
  // A server that wrapped for a phone would leave short lines in every other front end's history.
  if (cols > 0)
    attempt("resize", {
      cols: Math.max(cols, 80),
      rows: Math.floor(transcript.clientHeight / height),
    });
}, 300);

function reportFocus() {
  const focused = !document.hidden && document.hasFocus();
  focusSent = focused ? Date.now() : 0;
  attempt("focus", { focused });
}

DRAWERS.screens.opener.onclick = () => openPane("screens");
DRAWERS.people.opener.onclick = () => openPane("people");
for (const closer of document.querySelectorAll(".closes-drawer"))
  closer.addEventListener("click", closeDrawer);
window.visualViewport?.addEventListener("resize", fit);
window.visualViewport?.addEventListener("scroll", fit);
addEventListener("resize", () => drawer && !DRAWERS[drawer].opener.offsetParent && closeDrawer());
new ResizeObserver(reportSize).observe(transcript);
for (const type of ["focus", "blur", "visibilitychange"]) addEventListener(type, reportFocus);
for (const type of ["keydown", "pointerdown", "wheel"]) {
  addEventListener(type, () => Date.now() - focusSent > FOCUS_RENEWAL && reportFocus(), {
    passive: true,
  });
}
on("hello", () => {
  reportFocus();
  reportSize();
});

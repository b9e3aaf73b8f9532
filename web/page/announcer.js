// What a screen reader hears. The transcript itself is silent, or each redrawing would be read out.

/** @import {Line} from "./protocol" */
import { byId, make } from "./dom.js";
import { attempt, on } from "./link.js";
import { MAIN, here, nameOf, samePlace } from "./state.js";
import { preferences } from "./storage.js";
import { counted, withRemedies } from "./text.js";

/** Long enough for a screen reader to take a node, and short enough to keep it out of a review. */
const LINGER = 7000;
/** Of more lines than this at once, only the latest are spoken. */
const MAX_LINES = 100;

const region = byId("announcer", HTMLElement);
/** Lines up to this one have been spoken, or are history. `null` until the first gap. */
let heard = /** @type {number | null} */ (null);
/** Lines that came after a gap, and wait for those that were missed. */
let held = /** @type {Line[] | null} */ (null);
let gaps = 0;

/** @param {string} text */
export function announce(text) {
  const node = region.appendChild(make("p", {}, text));
  setTimeout(() => node.remove(), LINGER);
  if (region.childElementCount > 2 * MAX_LINES) region.firstElementChild?.remove();
}

/** @param {Line} line */
function isWanted(line) {
  // A copy's original is spoken, whichever of the two screens is on show.
  if (line.copy || line.kind === "input" || !line.text.trim()) return false;
  const mode = preferences.announce;
  const isNear = mode === "all" || (mode === "world" && line.world === here()?.world);
  return isNear || (line.alert && mode !== "off");
}

/** @param {Line} line */
function wording(line) {
  const place = here();
  const text = line.remedies?.length
    ? make("p", {}, ...withRemedies(line.text, line.remedies)).textContent
    : line.text;
  if (place?.world !== line.world) return `[${nameOf(line)}] ${text}`;
  return samePlace(line, place) || line.screen === MAIN ? text : `[${line.screen}] ${text}`;
}

/**
 * @param {Line[]} lines
 * @param {boolean} [isCut] Earlier ones were missed too.
 */
function speak(lines, isCut = false) {
  const fresh = lines.filter((line) => line.seq > (heard ?? 0));
  heard = fresh.at(-1)?.seq ?? heard;
  const wanted = fresh.filter(isWanted);
  const skipped = wanted.length - MAX_LINES;
  if (isCut && wanted.length) announce("Some lines are left out.");
  else if (skipped > 0) announce(`${counted(skipped, "line")} left out.`);
  for (const line of wanted.slice(-MAX_LINES)) announce(wording(line));
}

on("lines", (lines) => {
  if (held) held.push(...lines);
  else speak(lines);
});

on("gap", async () => {
  const [gap, after] = [++gaps, heard];
  held ??= [];
  const query = {
    after: after ?? 0,
    newest: true,
    skip_copies: true,
    limit: after === null ? 1 : 30,
  };
  const missed = await attempt("read", query);
  if (gap !== gaps || !missed) return;
  const later = held;
  held = null;
  if (after === null) {
    // What was stored before the page opened is history. What came with the page open is not.
    speak(later);
    heard = Math.max(heard ?? 0, missed.head);
  } else {
    const first = later[0]?.seq ?? Infinity;
    speak([...missed.lines.filter((line) => line.seq < first), ...later], missed.more);
  }
});

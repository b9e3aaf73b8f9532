// Hearing lines again, as in plain mode. The screen under review need not be the one on show.

/** @import {Line, Place, Query} from "./protocol" */
import { call } from "./link.js";
import { complain, inform } from "./notices.js";
import { allScreens, beside, here, nameOf, watch } from "./state.js";

/** `null` is the screen on show. */
let screen = /** @type {Place | null} */ (null);
/** The line that was last repeated. */
let seq = /** @type {number | undefined} */ (undefined);
/** Each step starts where the one before it ended, however fast the keys come. */
let steps = Promise.resolve();

/**
 * The `nth` line that the query finds, in its direction, less what the player typed.
 * @param {Omit<Query, "limit">} query
 * @param {number} nth
 * @returns {Promise<Line | undefined>}
 */
async function seek(query, nth) {
  const { lines, more } = await call("read", { ...query, limit: nth + 10 });
  if (query.newest) lines.reverse();
  const heard = lines.filter((line) => line.kind !== "input");
  if (heard.length >= nth || !more) return heard[nth - 1];
  return seek(
    { ...query, [query.newest ? "before" : "after"]: lines.at(-1)?.seq },
    nth - heard.length,
  );
}

/**
 * @param {() => Omit<Query, "limit"> | null} aim
 * @param {string} ifNone
 * @param {{nth?: number, heading?: string}} [options]
 */
function repeat(aim, ifNone, { nth = 1, heading = "" } = {}) {
  const place = screen ?? here();
  const step = async () => {
    const query = aim();
    const line = place && query ? await seek({ ...place, ...query }, nth) : undefined;
    seq = line?.seq ?? seq;
    inform(heading + (line ? line.text.trim() || "Blank." : ifNone));
  };
  steps = steps.then(step).catch(complain);
}

/** @param {number} nth */
export const nthLatest = (nth) =>
  repeat(() => ({ newest: true }), "There are not that many.", { nth });
export const back = () =>
  repeat(() => ({ newest: true, before: seq }), "There is no earlier line.");
export const forward = () => repeat(() => (seq ? { after: seq } : null), "There is no later line.");

/** @param {number} step */
export function stepScreen(step) {
  const next = beside(allScreens(), screen ?? here(), step);
  if (!next) return;
  screen = { world: next.world, screen: next.screen };
  repeat(() => ({ newest: true }), "No lines.", { heading: `${nameOf(next)}: ` });
}

/** The next step back starts from the latest line again. */
export function release() {
  seq = undefined;
}

watch(["place"], () => ([screen, seq] = [null, undefined]));

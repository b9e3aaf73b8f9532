// What Tab offers: the server's completions, then commands, players and recent words.

/** @import {CommandInfo} from "./protocol" */
import { attempt } from "./link.js";
import { allScreens, here, nameOf, world, worlds } from "./state.js";
import { indexer } from "./text.js";
import { recentTexts } from "./transcript.js";

const WORD = /[\p{L}\p{N}_\-@#$]+/gu;
const MAX_OPTIONS = 100;

/** @param {CommandInfo} command */
function argumentsOf({ argument, words }) {
  if (argument === "world") return worlds().map(({ info }) => info.world);
  if (argument !== "screen") return words;
  const near = allScreens().filter((it) => it.world === here()?.world);
  return [...near.map((it) => it.screen), ...allScreens().map(nameOf)];
}

/**
 * @param {string} before The input up to the caret.
 * @param {string} after
 * @param {CommandInfo[]} commands
 * @returns {Promise<string[]>} Each is the whole input up to the caret.
 */
export async function completions(before, after, commands) {
  /**
   * @param {number} start
   * @param {string[]} candidates
   */
  const extend = (start, candidates) => {
    const word = before.slice(start).toLowerCase();
    const fitting = candidates.filter((it) => it.toLowerCase().startsWith(word));
    return fitting.map((it) => before.slice(0, start) + it);
  };
  const current = world();
  const [name, ...rest] = before.split(" ");
  /** @type {string[][]} */
  const offers = [];
  if (before.startsWith("/")) {
    const named = commands.filter((it) => `/${it.name}` === name);
    if (!rest.length)
      return [
        ...new Set(
          extend(
            1,
            commands.map((it) => it.name),
          ),
        ),
      ];
    if (rest.length === 1) offers.push(extend(before.indexOf(" ") + 1, named.flatMap(argumentsOf)));
  } else if (current) {
    const offer = await attempt("complete", { world: current.info.world, before, after });
    const head = before.slice(0, indexer(before)(offer?.start ?? 0));
    offers.push(offer?.options.map((it) => head + it) ?? []);
  }
  const last = [...before.matchAll(WORD)].at(-1);
  const start = last && before.endsWith(last[0]) ? last.index : before.length;
  offers.push(
    extend(
      start,
      [...(current?.users.values() ?? [])].map((user) => user.name),
    ),
  );
  if (start < before.length) {
    const words = recentTexts().flatMap((text) => text.slice(0, 2000).match(WORD)?.reverse() ?? []);
    offers.push(
      extend(
        start,
        words.filter((word) => word.length >= 3),
      ),
    );
  }
  return [...new Set(offers.flat())].filter((it) => it !== before).slice(0, MAX_OPTIONS);
}

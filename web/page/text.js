// Turns a server's text into nodes: its styles, its links, and the verbs that a traceback names.

/** @import {Remedy, Styled} from "./protocol" */
import { paint } from "./colors.js";
import { make } from "./dom.js";

/** The schemes are those of `LINK_SCHEMES` in the `shared` crate. */
const LINK = /\b(?:(?:https?|ftp|gopher):\/\/|mailto:|news:(?=\w+\.))[^\s<>"`]+/gi;
/** As in the terminal's `traceback.rs`. A verb has one name or several, and any may have brackets. */
const VERB_LINE =
  /(#\d+):([^\s"\\,]{1,200})(?: [^\s"\\,#]+){0,40}?(?: \(this == [^)]{0,40}\))?, line (\d{1,9})/g;

/** @typedef {{start: number, end: number, element: HTMLElement}} Mark */

/**
 * The index in `text` of each UTF-8 byte offset. Offsets must be asked for in order.
 * @param {string} text
 * @returns {(offset: number) => number}
 */
export function indexer(text) {
  let [index, bytes] = [0, 0];
  return (offset) => {
    while (bytes < offset && index < text.length) {
      const point = text.codePointAt(index) ?? 0;
      bytes += point < 0x80 ? 1 : point < 0x800 ? 2 : point < 0x10000 ? 3 : 4;
      index += point < 0x10000 ? 1 : 2;
    }
    return index;
  };
}

/**
 * Leaves out the punctuation of the sentence around an address.
 * @param {string} address
 */
function trimAddress(address) {
  const closers = address.includes("(") ? ".,;:!?']" : ".,;:!?'])";
  let end = address.length;
  while (end > 0 && closers.includes(address.charAt(end - 1))) end--;
  return address.slice(0, end);
}

/**
 * @param {string} text
 * @returns {Mark[]}
 */
function findMarks(text) {
  if (!text.includes(":")) return [];
  const links = [...text.matchAll(LINK)].map(({ 0: found, index: start }) => {
    const href = trimAddress(found);
    const element = make("a", { href, target: "_blank", rel: "noopener noreferrer" });
    return { start, end: start + href.length, element };
  });
  const verbs = [...text.matchAll(VERB_LINE)].map((match) => {
    const [found, object, name = "", line] = match;
    const verb = name === "*" ? name : name.replaceAll("*", "");
    const element = make("a", { href: "#", title: "Edit this verb" });
    Object.assign(element.dataset, { verb: `${object}:${verb}`, line });
    return { start: match.index, end: match.index + found.length, element };
  });
  return [...links, ...verbs].sort((a, b) => a.start - b.start);
}

/**
 * @template {HTMLElement} T
 * @param {T} parent
 * @param {Styled} styled
 * @returns {T}
 */
export function appendStyled(parent, { text, styles }) {
  const toIndex = indexer(text);
  const spans = styles.map((it) => ({
    start: toIndex(it.start),
    end: toIndex(it.end),
    style: it.style,
  }));
  let [at, next] = [0, 0];
  /**
   * @param {HTMLElement} into
   * @param {number} end
   */
  const fill = (into, end) => {
    while (at < end) {
      const span = spans[next];
      const isInside = span && span.start <= at;
      const stop = Math.min(end, isInside ? span.end : (span?.start ?? end));
      if (isInside) paint(into.appendChild(make("span", {}, text.slice(at, stop))), span.style);
      else into.append(text.slice(at, stop));
      if (isInside && stop === span.end) next++;
      at = stop;
    }
  };
  for (const { start, end, element } of findMarks(text)) {
    if (start < at) continue;
    fill(parent, start);
    fill(parent.appendChild(element), end);
  }
  fill(parent, text.length);
  return parent;
}

/**
 * moomux's own words, with a button in place of each shell command that can be typed here.
 * @param {string} text
 * @param {Remedy[]} [remedies]
 * @returns {(Node | string)[]}
 */
export function withRemedies(text, remedies = []) {
  return text.split(/(`[^`]+`)/).map((part) => {
    const command = remedies.find(({ shell }) => part === `\`${shell}\``)?.command;
    if (!command) return part;
    // The question that follows shows the fingerprint whole.
    const label = `/${command.replace(/ --trust \S+/, " --trust …")}`;
    const element = make("button", { type: "button", className: "remedy" }, label);
    element.dataset.command = command;
    return element;
  });
}

/** @param {string} text */
export const sentence = (text) =>
  text.startsWith("moomux") ? text : text.replace(/^./, (it) => it.toUpperCase());

/**
 * @param {number} count
 * @param {string} noun
 */
export const counted = (count, noun) =>
  `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;

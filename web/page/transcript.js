// The lines of the screen on show: a bounded window that slides over its whole history.

/** @import {Line, Place, Query} from "./protocol" */
import { batched, byId, make, spoken } from "./dom.js";
import { attempt, on } from "./link.js";
import { here, nameOf, samePlace, screenAt, watch } from "./state.js";
import { appendStyled, withRemedies } from "./text.js";

const PAGE = 150;
const MAX_ROWS = 600;
/** More is fetched when the view comes within this many pixels of the window's end. */
const NEAR = 400;

const scroller = byId("transcript", HTMLElement);
const list = byId("lines", HTMLElement);
const earlier = byId("earlier", HTMLElement);
const later = byId("later", HTMLElement);
const latest = byId("latest", HTMLElement);

const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: "full" });

/** @type {{line: Line, element: HTMLElement}[]} */
let rows = [];
/** @type {Place | null} */
let place = null;
/** Whether the window ends at the screen's newest line, and so takes new ones. */
let isLive = false;
/** Whether the view stays at the end. */
let isFollowing = true;
/** The rule for what was unread goes after this line. */
let readUpTo = Infinity;
let cleared = 0;
/** New lines that came while a page was being read. `null` when none is. */
let held = /** @type {Line[] | null} */ (null);
let loads = 0;
/** There was a gap during the read, so `held` is not all that came. */
let missesLines = false;
let lastTop = 0;

/** @param {Line} line */
function buildRow(line) {
  const element = make("div", { className: `line ${line.kind}` });
  element.classList.toggle("alert", line.alert);
  element.classList.toggle("unsaved", line.unsaved);
  element.dataset.time = new Date(line.time).toTimeString().slice(0, 5);
  if (line.kind === "input") element.append(spoken("You sent: "));
  if (line.remedies?.length) element.append(...withRemedies(line.text, line.remedies));
  else appendStyled(element, line);
  return { line, element };
}

/**
 * Marks a new day, and where the unread lines begin.
 * @param {number} from
 * @param {number} to
 */
function drawRules(from, to) {
  for (let index = Math.max(from, 1); index < to; index++) {
    const [before, row] = [rows[index - 1], rows[index]];
    if (!before || !row) return;
    const day = new Date(row.line.time);
    const isNewDay = new Date(before.line.time).toDateString() !== day.toDateString();
    const isFirstUnread = before.line.seq <= readUpTo && row.line.seq > readUpTo;
    const words = [isNewDay && DAY.format(day), isFirstUnread && "Unread"].filter(Boolean);
    if (words.length) row.element.dataset.rule = words.join(" · ");
  }
}

/**
 * Adds lines at one end, drops what no longer fits at the other, and holds the view still.
 * @param {Line[]} lines
 * @param {"start" | "end"} end
 */
function insert(lines, end) {
  const added = lines.map(buildRow);
  const anchor = isFollowing ? undefined : rows.at(end === "start" ? 0 : -1)?.element;
  const anchorTop = anchor?.offsetTop ?? 0;
  const at = end === "start" ? 0 : rows.length;
  rows.splice(at, 0, ...added);
  drawRules(at, at + added.length + 1);
  list[end === "start" ? "prepend" : "append"](...added.map((row) => row.element));
  const dropped = end === "start" ? rows.splice(MAX_ROWS) : rows.splice(0, rows.length - MAX_ROWS);
  for (const { element } of dropped) element.remove();
  if (dropped.length && end === "start") isLive = isFollowing = false;
  if (dropped.length && end === "end") earlier.hidden = false;
  if (anchor && anchor.offsetTop !== anchorTop) scroller.scrollTop += anchor.offsetTop - anchorTop;
  settle();
}

function settle() {
  later.hidden = isLive || !rows.length;
  latest.hidden = isFollowing;
  if (isFollowing) scroller.scrollTop = scroller.scrollHeight;
  lastTop = scroller.scrollTop;
  markRead();
}

/** @param {Line[]} lines */
function takeNew(lines) {
  const last = rows.at(-1)?.line.seq ?? 0;
  const fresh = lines.filter((line) => line.seq > last);
  if (!isLive || !fresh.length) return;
  // What the player is reading is never dropped to make room.
  isLive = isFollowing || rows.length + fresh.length <= MAX_ROWS;
  insert(isLive ? fresh.slice(-MAX_ROWS) : [], "end");
}

/**
 * Reads a page of this screen. A later read supersedes it.
 * @param {Partial<Query>} query
 * @param {(lines: Line[], more: boolean) => void} take
 */
async function load(query, take) {
  if (!place) return;
  const ticket = ++loads;
  held ??= [];
  const page = await attempt("read", { ...place, limit: PAGE, ...query });
  if (ticket !== loads) return;
  const [came, hadGap] = [held, missesLines];
  [held, missesLines] = [null, false];
  if (page) take(page.lines, page.more);
  if (hadGap) fillGap();
  else if (page) takeNew(came);
}

/**
 * @param {Line[]} lines
 * @param {{hasEarlier: boolean, live: boolean, following: boolean}} view
 */
function replace(lines, { hasEarlier, live, following }) {
  rows = [];
  list.replaceChildren();
  [earlier.hidden, isLive, isFollowing] = [!hasEarlier, live, following];
  insert(lines, "end");
}

export function showLatest() {
  if (isLive && !held) {
    isFollowing = true;
    return settle();
  }
  isFollowing = true;
  load({ newest: true, after: cleared }, (lines, more) =>
    replace(lines, { hasEarlier: more || cleared > 0, live: true, following: true }),
  );
}

export function showFirst() {
  load({}, (lines, more) => {
    replace(lines, { hasEarlier: false, live: !more, following: false });
    lastTop = scroller.scrollTop = 0;
  });
}

/**
 * Shows one line of this screen, among those around it.
 * @param {number} seq
 */
export async function showAround(seq) {
  await load({ before: seq + 1, newest: true }, (lines, more) =>
    replace(lines, { hasEarlier: more, live: false, following: false }),
  );
  await showLater();
  const found = rows.findLast(({ line }) => line.seq <= seq)?.element;
  if (!found) return;
  found.classList.add("found");
  found.tabIndex = -1;
  found.scrollIntoView({ block: "center" });
  found.focus({ preventScroll: true });
}

export const showFirstUnread = () => (readUpTo < Infinity ? showAround(readUpTo + 1) : undefined);

function showEarlier() {
  isFollowing = false;
  return load({ before: rows[0]?.line.seq, newest: true }, (lines, more) => {
    insert(lines, "start");
    // The button's own height goes with it.
    const height = scroller.scrollHeight;
    earlier.hidden = !more;
    lastTop = scroller.scrollTop += scroller.scrollHeight - height;
  });
}

function showLater() {
  return load({ after: rows.at(-1)?.line.seq }, (lines, more) => {
    isLive = !more;
    insert(lines, "end");
  });
}

function fillGap() {
  if (held) return void (missesLines = true);
  if (!isLive) return isFollowing ? showLatest() : undefined;
  load({ after: rows.at(-1)?.line.seq ?? cleared, newest: true }, (lines, more) => {
    if (!more) return takeNew(lines);
    if (isFollowing) return replace(lines, { hasEarlier: true, live: true, following: true });
    isLive = false;
    settle();
  });
}

/** @param {number} direction */
export function scrollPage(direction) {
  scroller.scrollBy({ top: direction * scroller.clientHeight * 0.9 });
}

/** The latest lines on show, newest first. */
export const recentTexts = () =>
  rows
    .slice(-200)
    .map(({ line }) => line.text)
    .reverse();

const markRead = batched(() => {
  const seq = rows.at(-1)?.line.seq ?? 0;
  const isSeen =
    isFollowing && isLive && !document.hidden && document.hasFocus() && scroller.offsetParent;
  if (place && isSeen && seq > (screenAt(place)?.read ?? seq))
    attempt("mark_read", { ...place, seq });
}, 100);

scroller.onscroll = () => {
  const { scrollTop, scrollHeight, clientHeight } = scroller;
  const below = scrollHeight - scrollTop - clientHeight;
  const wasFollowing = isFollowing;
  // A view that shrinks under a keyboard scrolls too, but never upwards.
  if (below < 4) isFollowing = isLive || isFollowing;
  else if (scrollTop < lastTop) isFollowing = false;
  if (!held && scrollTop < NEAR && scrollTop < lastTop && below >= 4 && !earlier.hidden)
    showEarlier();
  else if (!held && below < NEAR && !isLive) showLater();
  lastTop = scrollTop;
  if (isFollowing !== wasFollowing) settle();
};

earlier.onclick = showEarlier;
later.onclick = showLater;
latest.onclick = showLatest;
new ResizeObserver(settle).observe(scroller);
addEventListener("focus", markRead);
document.addEventListener("visibilitychange", markRead);

watch(["place"], () => {
  place = here();
  const screen = place && screenAt(place);
  [readUpTo, cleared] = [screen?.unread ? screen.read : Infinity, screen?.cleared ?? 0];
  scroller.classList.toggle("conversation", screen?.kind === "conversation");
  scroller.ariaLabel = place ? `Lines of ${nameOf(place)}` : "Lines";
  [held, missesLines] = [null, false];
  loads++;
  replace([], { hasEarlier: false, live: false, following: true });
  showLatest();
});

watch(["screens"], () => {
  const upTo = (place && screenAt(place)?.cleared) ?? 0;
  if (upTo <= cleared) return markRead();
  [cleared, isLive] = [upTo, isLive && !isFollowing];
  if (isFollowing) showLatest();
});

on("lines", (lines) => {
  const ours = lines.filter((line) => place && samePlace(line, place));
  if (held) held.push(...ours);
  else takeNew(ours);
});

on("gap", fillGap);

on("redacted", ({ seqs }) => {
  const erased = new Set(seqs);
  for (const { line, element } of rows) if (erased.has(line.seq)) element.remove();
  rows = rows.filter(({ line }) => !erased.has(line.seq));
});

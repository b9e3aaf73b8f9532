// The mirror of the daemon's state, and which screen is on show. It touches no element.

/** @import {Edit, Place, Question, Screen, User, UserlistInfo, WorldInfo} from "./protocol" */
import { on } from "./link.js";
import { recall, remember } from "./storage.js";

/**
 * @typedef {object} World
 * @property {WorldInfo} info
 * @property {Map<string, Screen>} screens By name in lower case.
 * @property {UserlistInfo | null} userlist
 * @property {Map<string, User>} users By id.
 * @property {Map<number, Edit>} edits
 * @property {Map<number, Question>} questions
 */

/** @typedef {"worlds" | "screens" | "users" | "edits" | "questions" | "place"} Topic */

export const MAIN = "main";

/** @type {Map<string, World>} */
const worldsByName = new Map();
/** @type {{topics: Topic[], watcher: () => unknown}[]} */
const watchers = [];
/** @type {Place | null} */
let place = null;
/** @type {Place | null} */
let previous = null;
/**
 * Where to go as soon as it exists. A reply may name a screen before its event comes.
 * @type {Place | null}
 */
let wanted = recall("place", null);

/**
 * @param {Topic[]} topics
 * @param {() => unknown} watcher
 */
export function watch(topics, watcher) {
  watchers.push({ topics, watcher });
}

/** @param {Topic[]} changes */
function changed(...changes) {
  if (settlePlace()) changes.push("place");
  for (const { topics, watcher } of watchers) {
    if (topics.some((topic) => changes.includes(topic))) watcher();
  }
}

/** @returns {boolean} Whether the place has changed. */
function settlePlace() {
  const isOpen = (/** @type {Place | null} */ it) => it && screenAt(it)?.open;
  const mainOf = (/** @type {string | undefined} */ name) =>
    screenAt({ world: name ?? "", screen: MAIN });
  const target =
    (wanted && screenAt(wanted)) ??
    (place && (isOpen(place) || !wasOpen) ? screenAt(place) : undefined) ??
    mainOf(place?.world) ??
    mainOf(worlds().find(({ info }) => info.state === "connected")?.info.world) ??
    mainOf(worlds()[0]?.info.world);
  if (wanted && screenAt(wanted)) wanted = null;
  wasOpen = target?.open ?? false;
  if (target && place ? samePlace(target, place) : !target && !place) return false;
  previous = place;
  place = target ? { world: target.world, screen: target.screen } : null;
  remember("place", place);
  return true;
}

/** A screen that closes is left. One that was closed already, as a search may find, is not. */
let wasOpen = false;

/** @param {Place} to */
export function go({ world, screen }) {
  wanted = { world, screen };
  changed();
}

export const here = () => place;
export const lastPlace = () => previous;
export const worlds = () =>
  [...worldsByName.values()].sort((a, b) => a.info.ordinal - b.info.ordinal);

/** @param {string | undefined} name By default, the world on show. */
export const world = (name = place?.world) => worldsByName.get(name?.toLowerCase() ?? "");

/** @param {Place} at */
export const screenAt = (at) => world(at.world)?.screens.get(at.screen.toLowerCase());

/** @param {Place} at */
export const keyOf = (at) => `${at.world}/${at.screen}`.toLowerCase();

/**
 * @param {Place} a
 * @param {Place} b
 */
export const samePlace = (a, b) => keyOf(a) === keyOf(b);

/** @param {Place} at */
export const nameOf = (at) => (at.screen === MAIN ? at.world : `${at.world}/${at.screen}`);

/**
 * @param {string} name `WORLD` or `WORLD/SCREEN`.
 * @returns {Place}
 */
export function placeNamed(name) {
  const [world = "", ...screen] = name.split("/");
  return { world, screen: screen.join("/") || MAIN };
}

/**
 * A world's screens as they are listed: main, then channels, then conversations.
 * @param {World} of
 */
export function listedScreens(of) {
  const rank = (/** @type {Screen} */ it) =>
    ["main", "server", "route", "conversation"].indexOf(it.kind);
  const listed = [...of.screens.values()].filter(
    (it) => it.open || (place && samePlace(it, place)),
  );
  return listed.sort((a, b) => rank(a) - rank(b) || a.screen.localeCompare(b.screen));
}

export const allScreens = () => worlds().flatMap(listedScreens);

/** As in the terminal, the worlds have the first numbers, so that no new screen changes them. */
export const numberedScreens = () =>
  allScreens().sort((a, b) => Number(b.screen === MAIN) - Number(a.screen === MAIN));

/**
 * @param {Screen[]} screens
 * @param {Place | null} from
 * @param {number} step
 */
export function beside(screens, from, step) {
  const index = screens.findIndex((it) => from && samePlace(it, from));
  return screens.at((index + step) % screens.length);
}

/** The next screen with something unread, alerts first. */
export function nextUnread() {
  const others = allScreens().filter((it) => !place || !samePlace(it, place));
  const isPage = (/** @type {Screen} */ it) => it.alerts > 0 && it.kind === "conversation";
  return others.find(isPage) ?? others.find((it) => it.alerts) ?? others.find((it) => it.unread);
}

on("snapshot", (snapshot) => {
  worldsByName.clear();
  for (const { info, screens, userlist, edits, questions } of snapshot.worlds) {
    worldsByName.set(info.world.toLowerCase(), {
      info,
      screens: new Map(screens.map((it) => [it.screen.toLowerCase(), it])),
      userlist: userlist.info,
      users: new Map(userlist.users.map((it) => [it.id, it])),
      edits: new Map(edits.map((it) => [it.id, it])),
      questions: new Map(questions.map((it) => [it.id, it])),
    });
  }
  changed("worlds", "screens", "users", "edits", "questions");
  wanted = null;
});

on("world", (info) => {
  const [screens, users, edits, questions] = [new Map(), new Map(), new Map(), new Map()];
  const known = world(info.world) ?? { screens, userlist: null, users, edits, questions };
  worldsByName.set(info.world.toLowerCase(), { ...known, info });
  changed("worlds");
});

on("world_forgotten", (gone) => {
  worldsByName.delete(gone.world.toLowerCase());
  changed("worlds", "screens", "users", "edits", "questions");
});

on("screen", (screen) => {
  world(screen.world)?.screens.set(screen.screen.toLowerCase(), screen);
  changed("screens");
});

on("userlist", (change) => {
  const known = world(change.world);
  if (!known) return;
  known.userlist = change.info ?? known.userlist;
  if (change.reset) known.users.clear();
  for (const id of change.removed) known.users.delete(id);
  for (const user of change.users) known.users.set(user.id, user);
  changed("users");
});

on("edit", (edit) => {
  if (edit.state === "closed") world(edit.world)?.edits.delete(edit.id);
  else world(edit.world)?.edits.set(edit.id, edit);
  changed("edits");
});

on("question", (question) => {
  world(question.world)?.questions.set(question.id, question);
  changed("questions");
});

on("question_closed", (closed) => {
  world(closed.world)?.questions.delete(closed.id);
  changed("questions");
});

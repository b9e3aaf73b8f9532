// The keys that work anywhere on the page. They are the terminal's, where a browser allows.

/** @import {Place} from "./protocol" */
import { announce } from "./announcer.js";
import * as composer from "./composer.js";
import { makeWay } from "./editor.js";
import * as notices from "./notices.js";
import { answerNext } from "./questions.js";
import * as review from "./review.js";
import { showSearch } from "./search.js";
import { toggleTimestamps } from "./settings.js";
import { stopSounds } from "./sounds.js";
import * as state from "./state.js";
import * as transcript from "./transcript.js";
import { closeDrawer, openPane } from "./viewport.js";

let awaitsDigit = false;

/**
 * Goes to a screen, and says so, since the focus does not move.
 * @param {Place | null | undefined} place
 * @param {string} [ifNone]
 */
export function jump(place, ifNone = "There is no such screen.") {
  if (!place || !state.screenAt(place)) return notices.inform(ifNone);
  makeWay();
  state.go(place);
  announce(state.nameOf(place));
}

export const nextUnread = () => jump(state.nextUnread(), "Nothing is unread on another screen.");

/** @param {number} step */
const stepScreen = (step) => jump(state.beside(state.allScreens(), state.here(), step));

/** @param {number} step */
function stepWorld(step) {
  const mains = state.allScreens().filter((it) => it.screen === state.MAIN);
  jump(state.beside(mains, { world: state.here()?.world ?? "", screen: state.MAIN }, step));
}

function cancel() {
  closeDrawer();
  notices.clear();
  stopSounds();
  review.release();
  transcript.showLatest();
  composer.focus();
}

/** @type {[keys: string[], help: string, action: () => unknown][]} */
const KEYS = [
  [["Alt-A"], "Next screen with something unread, pages first", nextUnread],
  [["Alt-N", "Alt-Down"], "Next screen", () => stepScreen(1)],
  [["Alt-P", "Alt-Up"], "Previous screen", () => stepScreen(-1)],
  [["Alt-W"], "Next world", () => stepWorld(1)],
  [["Alt-V"], "Previous world", () => stepWorld(-1)],
  [["Alt-/"], "The screen that you were on before", () => jump(state.lastPlace())],
  [["Alt-R"], "With a digit after it, repeat the Nth latest line", () => (awaitsDigit = true)],
  [["Alt-,", "Ctrl-Up"], "Repeat the line before", review.back],
  [["Alt-.", "Ctrl-Down"], "Repeat the line after", review.forward],
  [["Alt-J"], "Review the previous screen; typing stays here", () => review.stepScreen(-1)],
  [["Alt-K"], "Review the next screen", () => review.stepScreen(1)],
  [["PageUp"], "Scroll back", () => transcript.scrollPage(-1)],
  [["PageDown"], "Scroll forward", () => transcript.scrollPage(1)],
  [["Ctrl-Home"], "Go to the first stored line", transcript.showFirst],
  [["Ctrl-End"], "Return to the live end", transcript.showLatest],
  [["Alt-U"], "Go to where the unread lines begin", transcript.showFirstUnread],
  [["Ctrl-S"], "Search", showSearch],
  [["F2"], "Go to the list of screens", () => openPane("screens")],
  [["Ctrl-O"], "Go to the userlist", () => openPane("people")],
  [["Alt-Q"], "Answer the server's question", answerNext],
  [["Alt-T"], "Show or hide times", toggleTimestamps],
  [["Escape"], "Stop sounds, clear the remark, and return to the input", cancel],
];

/** @type {[string, string][]} */
export const KEY_HELP = [
  ["Up, Down", "What you typed before"],
  ["Tab", "Complete a player, command or recent word; in an empty input, move on"],
  ["Alt-1 to Alt-9", "The screen with that number, worlds first"],
  ...KEYS.map(([keys, help]) => /** @type {[string, string]} */ ([keys.join(", "), help])),
];

/** @param {KeyboardEvent} event */
function nameOf({ key, code, altKey, ctrlKey, metaKey }) {
  if (metaKey || (altKey && ctrlKey)) return "";
  // On a Mac, Option types other characters. In an empty input it is taken for Alt instead.
  const isComposed = altKey && !/^[ -~]$|^Arrow/.test(key) && composer.isEmpty();
  const physical = code
    .replace(/^Key/, "")
    .replace("Comma", ",")
    .replace("Period", ".")
    .replace("Slash", "/");
  const name = isComposed
    ? physical
    : key.length === 1
      ? key.toUpperCase()
      : key.replace("Arrow", "");
  return `${altKey ? "Alt-" : ""}${ctrlKey ? "Ctrl-" : ""}${name}`;
}

/** @param {KeyboardEvent} event */
function actionFor(event) {
  const [name, wasAwaited] = [nameOf(event), awaitsDigit];
  if (["Alt", "Shift"].includes(event.key)) return;
  awaitsDigit = false;
  const digit = /^(Alt-)?(\d)$/.exec(name);
  if (digit && wasAwaited) return () => review.nthLatest(Number(digit[2]) || 10);
  if (digit?.[1]) return () => jump(state.numberedScreens()[Number(digit[2]) - 1]);
  return KEYS.find(([keys]) => keys.includes(name))?.[2];
}

document.addEventListener(
  "keydown",
  (event) => {
    const target = event.target instanceof Element ? event.target : null;
    if (event.isComposing || target?.closest("dialog, #editor")) return;
    const action = actionFor(event);
    if (action) {
      event.preventDefault();
      action();
    } else if (/^\S$/u.test(event.key) && !event.ctrlKey && !event.metaKey && !event.altKey) {
      // Typing goes to the input, wherever a click has left the focus.
      composer.focus();
    }
  },
  { capture: true },
);

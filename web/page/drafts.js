// Each screen's half-typed line. The daemon keeps them, for a reload and for other front ends.

/** @import {Place} from "./protocol" */
import { batched } from "./dom.js";
import { attempt, on } from "./link.js";
import { keyOf } from "./state.js";

/** @type {Map<string, string>} */
const drafts = new Map();
/** @type {Map<string, Place>} */
const unsaved = new Map();

function save() {
  for (const [key, place] of unsaved) {
    const draft = drafts.get(key) ?? "";
    // A command other than a page may hold an address with a password, or a secret answer.
    const text = /^\/(?!\/|page |r |reply )/.test(draft) || draft.includes("\n") ? "" : draft;
    attempt("keep_draft", { ...place, text });
  }
  unsaved.clear();
}

const saveSoon = batched(save, 1000);

/** @param {Place} place */
export const draftAt = (place) => drafts.get(keyOf(place)) ?? "";

/**
 * @param {Place} place
 * @param {string} text
 */
export function keepDraft(place, text) {
  if (text === draftAt(place)) return;
  drafts.set(keyOf(place), text);
  unsaved.set(keyOf(place), place);
  // A line that has been sent must not come back as a draft, so that is saved at once.
  if (text) saveSoon();
  else save();
}

/** Takes in the daemon's drafts, for the screens that this page has not typed in. */
export async function loadDrafts() {
  for (const draft of (await attempt("desk", undefined))?.drafts ?? []) {
    if (!drafts.has(keyOf(draft))) drafts.set(keyOf(draft), draft.text);
  }
}

document.addEventListener("visibilitychange", save);
on("online", (isOnline) => isOnline && save());

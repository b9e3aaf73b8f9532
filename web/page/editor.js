// The editor for a text that a server has handed over. What is not saved yet survives a reload.
//
// A text area lies over a copy of its lines, which wrap alike and carry the numbers and the errors.

/** @import {Edit} from "./protocol" */
import { announce } from "./announcer.js";
import { focus as focusInput } from "./composer.js";
import { confirm } from "./dialog.js";
import { button, byId, hasTouchKeyboard, make, reconcile, setText } from "./dom.js";
import { call, on } from "./link.js";
import { complain, describe } from "./notices.js";
import { watch, world, worlds } from "./state.js";
import { recall, remember } from "./storage.js";

const pane = byId("editor", HTMLElement);
const area = byId("editor-text", HTMLTextAreaElement);
const copy = byId("editor-lines", HTMLElement);
const status = byId("editor-status", HTMLElement);
const errors = byId("editor-errors", HTMLElement);
const saveButton = byId("editor-save", HTMLButtonElement);

const STATES = {
  open: "",
  closed: "",
  sending: "Sending…",
  saved: "Saved.",
  failed: "Not saved.",
  unsent: "Kept, and not sent.",
  unknown: "Sent. The server's answer is not one that moomux knows.",
};
const LETTER_STATES = { ...STATES, saved: "Sent.", failed: "Not sent." };

/**
 * `base` is the daemon's text of the draft, as of `edit.version`.
 * @type {{edit: Edit, base: string} | null}
 */
let shown = null;
let isSaving = false;

/**
 * An id is used again in a new history, so the key has the world and the reference too.
 * @param {Edit} edit
 */
const storageKey = ({ id, world, reference }) => `edit ${id} ${world} ${reference}`;
const isChanged = () => shown !== null && area.value !== shown.base;

/** @param {Edit} edit */
async function textOf({ id }) {
  return (await call("edit_text", { id })).replace(/\n$/, "");
}

/**
 * @param {Edit} edit
 * @param {number} [line] Where the caret goes, counted from 1.
 */
export async function openEdit(edit, line) {
  if (shown?.edit.id !== edit.id) {
    const base = await textOf(edit);
    shown = { edit, base };
    area.value = recall(storageKey(edit), base);
    area.setSelectionRange(0, 0);
    remember("editing", { id: edit.id, world: edit.world });
    setText(byId("editor-title", HTMLElement), edit.name);
    area.ariaLabel = `Text of ${edit.name}`;
    pane.hidden = false;
  }
  draw();
  if (line) goToLine(line);
  else if (!hasTouchKeyboard()) area.focus();
  else pane.focus();
}

/**
 * @param {string} name The world's.
 * @param {string} target Such as `#20:from_list`.
 * @param {number} line
 */
export async function openVerb(name, target, line) {
  await openEdit(await call("request_edit", { world: name, target }), line);
}

/** @param {number} line */
function goToLine(line) {
  const at = area.value
    .split("\n")
    .slice(0, line - 1)
    .reduce((sum, text) => sum + text.length + 1, 0);
  area.focus({ preventScroll: true });
  area.setSelectionRange(at, at);
  copy.children[line - 1]?.scrollIntoView({ block: "center" });
  drawLines();
}

function drawLines() {
  const lines = area.value.split("\n");
  const faulty = new Set(shown?.edit.diagnostics.map(({ line }) => Math.min(line, lines.length)));
  const current = area.value.slice(0, area.selectionEnd).split("\n").length;
  const rows = [...copy.children];
  for (const extra of rows.slice(lines.length)) extra.remove();
  lines.forEach((text, index) => {
    const row = rows[index] ?? copy.appendChild(make("div"));
    setText(row, text);
    row.classList.toggle("faulty", faulty.has(index + 1));
    row.classList.toggle("current", current === index + 1);
  });
}

/** @param {Edit} edit */
function verdict({ state, message, diagnostics, letter }) {
  return [(letter ? LETTER_STATES : STATES)[state], !diagnostics.length && message]
    .filter(Boolean)
    .join(" ");
}

function draw() {
  if (!shown) return;
  const { edit } = shown;
  drawLines();
  setText(saveButton, edit.letter ? "Send letter" : "Save");
  setText(byId("editor-upload", HTMLElement), edit.upload ? `Uploads with: ${edit.upload}` : "");
  setText(
    status,
    isChanged() && !isSaving
      ? `Changed. Kept in this browser until you ${edit.letter ? "send it" : "save"}.`
      : verdict(edit),
  );
  status.dataset.state = isChanged() ? "" : edit.state;
  area.ariaInvalid = String(edit.diagnostics.length > 0);
  const items = edit.diagnostics.map((it, index) => ({ key: String(index), ...it }));
  reconcile(errors, items, ({ line, message }) =>
    make(
      "li",
      {},
      button(`Line ${line}: ${message}`, () => goToLine(line)),
    ),
  );
}

function keepText() {
  if (!shown) return;
  const isKept = remember(storageKey(shown.edit), isChanged() ? area.value : null);
  draw();
  if (!isKept) setText(status, "Changed. This browser keeps nothing, so save before you leave.");
}

async function save() {
  if (!shown || isSaving) return;
  const [mine, text] = [shown, area.value];
  if (mine.edit.letter && mine.edit.state === "saved") {
    if (!(await confirm("Send it again?", "This letter has been sent once.", "Send again"))) return;
  }
  isSaving = true;
  try {
    const edit = await call("put_edit", { id: mine.edit.id, text: `${text}\n` });
    Object.assign(mine, { edit, base: text });
    if (recall(storageKey(edit), text) === text) remember(storageKey(edit), null);
    announce(
      [verdict(edit), ...edit.diagnostics.map((it) => `Line ${it.line}: ${it.message}`)].join("\n"),
    );
    isSaving = false;
    draw();
    await follow();
  } catch (error) {
    isSaving = false;
    status.replaceChildren(...describe(error).childNodes);
    status.dataset.state = "failed";
    announce(status.textContent);
  }
}

/** Takes in what the server, or another front end, has done to the edit. */
async function follow() {
  const mine = shown;
  if (!mine) return;
  const edit = world(mine.edit.world)?.edits.get(mine.edit.id);
  if (!edit)
    return isChanged()
      ? setText(status, "This edit was closed elsewhere. Copy your changes.")
      : hide();
  if (edit.version < mine.edit.version) return;
  mine.edit = edit;
  if (!isSaving) {
    const base = await textOf(edit).catch(() => mine.base);
    if (shown !== mine || isSaving) return;
    if (!isChanged() && base !== area.value) {
      const caret = area.selectionEnd;
      area.value = base;
      area.setSelectionRange(caret, caret);
    }
    mine.base = base;
  }
  draw();
}

function hide() {
  const hadFocus = pane.contains(document.activeElement);
  [shown, pane.hidden] = [null, true];
  remember("editing", null);
  if (hadFocus && !hasTouchKeyboard()) focusInput();
}

async function close() {
  if (!shown) return;
  const { edit } = shown;
  const isUnsaved = isChanged() || ["failed", "unsent"].includes(edit.state);
  if (
    isUnsaved &&
    !(await confirm(`Close ${edit.name}?`, "The server does not have your changes.", "Close"))
  )
    return;
  if (world(edit.world)?.edits.has(edit.id)) await call("close_edit", { id: edit.id });
  remember(storageKey(edit), null);
  hide();
}

area.oninput = keepText;
document.addEventListener("selectionchange", () => document.activeElement === area && drawLines());
pane.addEventListener("keydown", (event) => {
  if (event.key === "Escape") return focusInput();
  if (event.key !== "s" || !(event.ctrlKey || event.metaKey)) return;
  event.preventDefault();
  // The habit of saving as one writes must not mail a letter each time.
  if (shown?.edit.letter) announce("Kept. The Send letter button sends it.");
  else save();
});
saveButton.onclick = save;
byId("editor-hide", HTMLElement).onclick = hide;
byId("editor-close", HTMLElement).onclick = () => close().catch(complain);

watch(["edits"], follow);
on("open_edit", (edit) => openEdit(edit).catch(complain));
on("snapshot", () => {
  const { id, world: name } = recall("editing", { id: 0, world: "" });
  const edit = world(name)?.edits.get(id);
  if (edit && !shown) openEdit(edit).catch(complain);
});

/**
 * Whether this browser has text for an edit that the daemon does not have.
 * @param {number} [id] By default, for any.
 */
export function hasChanges(id) {
  const edits = worlds().flatMap((it) => [...it.edits.values()]);
  return edits.some(
    (edit) =>
      edit.id === (id ?? edit.id) &&
      (edit.id === shown?.edit.id ? isChanged() : recall(storageKey(edit), null) !== null),
  );
}

/** On a narrow page the editor covers the screens, so going to one puts it aside. */
export function makeWay() {
  if (shown && !byId("transcript", HTMLElement).offsetParent) hide();
}

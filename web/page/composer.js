// The input: its draft, masking, history and completion. What a line means is for `sender.js`.

/** @import {CommandInfo, Place} from "./protocol" */
import { announce } from "./announcer.js";
import { completions } from "./completion.js";
import { byId, make, setText } from "./dom.js";
import { draftAt, keepDraft, loadDrafts } from "./drafts.js";
import { attempt, on } from "./link.js";
import { here, nameOf, samePlace, screenAt, watch, world } from "./state.js";
import { appendStyled } from "./text.js";

const form = byId("composer", HTMLFormElement);
const area = byId("input", HTMLTextAreaElement);
const prompt = byId("prompt", HTMLElement);
/** Takes the text area's place while the server wants a secret. Its text is no draft. */
const secret = make("input", {
  id: "input",
  type: "password",
  autocomplete: "off",
  enterKeyHint: "send",
});

/** @type {{submit: (text: string, isSecret: boolean) => unknown, commands: () => Promise<CommandInfo[]>}} */
let handlers;
/**
 * The texts that Up and Down, or Tab, are going through.
 * @type {{kind: "history" | "completion", texts: Promise<string[]>, index: number, after: string} | null}
 */
let cycle = null;

const isMasked = () => secret.isConnected;
const field = () => (isMasked() ? secret : area);

export const focus = () => field().focus({ preventScroll: true });
export const isEmpty = () => !field().value;

/**
 * @param {string} text
 * @param {number} [caret]
 */
function setValue(text, caret = text.length) {
  area.value = text;
  area.setSelectionRange(caret, caret);
  noteValue();
}

function noteValue() {
  const place = here();
  if (place) keepDraft(place, area.value);
  area.style.height = "";
  if (area.value) area.style.height = `${area.scrollHeight}px`;
}

/**
 * Puts a text in the input, for the player to finish.
 * @param {string} text
 */
export function fill(text) {
  cycle = null;
  setValue(text);
  focus();
}

/**
 * Gives a line that was not sent back to the screen where it was typed, before anything typed since.
 * @param {Place | null} place
 * @param {string} text
 */
export function takeBack(place, text) {
  const now = here();
  const joined = (/** @type {string} */ since) => (since ? `${text}\n${since}` : text);
  if (!place || (now && samePlace(place, now))) setValue(joined(area.value));
  else keepDraft(place, joined(draftAt(place)));
}

function submit() {
  const text = field().value;
  cycle = null;
  if (isMasked()) secret.value = "";
  else setValue("");
  handlers.submit(text, isMasked());
}

/** @param {number} step Negative is further back. */
async function recall(step) {
  const [name, typed] = [world()?.info.world, area.value];
  if (!name || isMasked()) return;
  if (cycle?.kind !== "history") {
    const texts = attempt("typed", { world: name }).then((lines) => [...(lines ?? []), typed]);
    cycle = { kind: "history", texts, index: 0, after: "" };
  }
  const mine = cycle;
  const texts = await mine.texts;
  if (cycle !== mine) return;
  mine.index = Math.min(0, Math.max(1 - texts.length, mine.index + step));
  setValue(texts.at(mine.index - 1) ?? "");
}

async function complete() {
  if (isMasked()) return;
  if (cycle?.kind !== "completion") {
    const [before, after] = [
      area.value.slice(0, area.selectionEnd),
      area.value.slice(area.selectionEnd),
    ];
    const offered = handlers.commands().then((commands) => completions(before, after, commands));
    cycle = {
      kind: "completion",
      texts: offered.then((options) => [...options, before]),
      index: -1,
      after,
    };
  }
  const mine = cycle;
  const texts = await mine.texts;
  if (cycle !== mine) return;
  mine.index = (mine.index + 1) % texts.length;
  const [text = "", count] = [texts[mine.index], texts.length - 1];
  setValue(text + mine.after, text.length);
  if (mine.index < count) announce(`${mine.index + 1} of ${count}: ${text}`);
  else announce(count ? "As you typed it." : "No completion.");
}

/** @param {KeyboardEvent} event */
function onKey(event) {
  const { key, altKey, ctrlKey, metaKey, shiftKey, isComposing } = event;
  if (altKey || ctrlKey || metaKey || isComposing) return;
  const isOneLine = !shiftKey && !area.value.includes("\n");
  if (key === "Enter") submit();
  else if (key === "ArrowUp" && isOneLine) recall(-1);
  else if (key === "ArrowDown" && isOneLine) recall(1);
  // With nothing to complete Tab moves on, and Shift-Tab always does, so the input is no trap.
  else if (key === "Tab" && !shiftKey && area.value) complete();
  else return;
  event.preventDefault();
}

function drawPrompt() {
  const [place, info] = [here(), world()?.info];
  if ((info?.masked ?? false) !== isMasked()) {
    const [old, hadFocus] = [field(), document.activeElement === field()];
    secret.value = "";
    old.replaceWith(isMasked() ? area : secret);
    if (hadFocus) focus();
  }
  const prefix = place && screenAt(place)?.send_prefix;
  const isConversation = place?.screen.startsWith("@");
  const target = isConversation
    ? `Page ${place?.screen.slice(1)}`
    : place && `Send to ${nameOf(place)}`;
  area.placeholder = prefix ? `${prefix}…` : (target ?? "Type /help");
  secret.placeholder = `Password for ${info?.world}`;
  if (prompt.textContent === (info?.prompt?.text ?? "")) return;
  setText(prompt, "");
  if (info?.prompt) announce(appendStyled(prompt, info.prompt).textContent);
}

/** @param {typeof handlers} given */
export function start(given) {
  handlers = given;
  form.onsubmit = (event) => {
    event.preventDefault();
    submit();
  };
  area.onkeydown = onKey;
  // A phone's keyboard may give no key for Enter.
  area.onbeforeinput = (event) => {
    if (event.inputType !== "insertLineBreak") return;
    event.preventDefault();
    submit();
  };
  area.addEventListener("input", (event) => {
    cycle = null;
    const isPaste = event instanceof InputEvent && event.inputType === "insertFromPaste";
    if (isPaste && /^[^\n]*\n$/.test(area.value)) area.value = area.value.slice(0, -1);
    noteValue();
    // Several lines are never sent unasked, so this only brings up the question.
    if (isPaste && area.value.includes("\n")) submit();
  });
  byId("recall", HTMLElement).onclick = () => recall(-1);
  byId("complete", HTMLElement).onclick = complete;
  // A tap on a button would otherwise take the keyboard away.
  form.onmousedown = (event) => {
    if (event.target instanceof Element && event.target.closest("button")) event.preventDefault();
  };
  let shown = here();
  watch(["place"], () => {
    const place = here();
    cycle = null;
    // What was typed before the first screen came is for that screen.
    if (shown || !area.value) setValue(place ? draftAt(place) : "");
    [shown, secret.value] = [place, ""];
  });
  watch(["place", "worlds", "screens"], drawPrompt);
  on("hello", async () => {
    await loadDrafts();
    const place = here();
    if (place && !area.value) setValue(draftAt(place));
  });
}

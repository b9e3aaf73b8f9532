// Decides where an entered line goes. One that is not sent comes back, and none is sent twice.

/** @import {Place} from "./protocol" */
import { run } from "./commands.js";
import { takeBack } from "./composer.js";
import { ask, confirm } from "./dialog.js";
import { make } from "./dom.js";
import { Refusal, call } from "./link.js";
import * as notices from "./notices.js";
import { MAIN, go, here, nameOf, screenAt } from "./state.js";
import { counted } from "./text.js";
import { showLatest } from "./transcript.js";

const PREVIEW_LINES = 200;

/**
 * @param {string} typed
 * @param {boolean} isSecret
 */
export async function submit(typed, isSecret) {
  const place = here();
  const text = isSecret ? typed : typed.replace(/[\u00a0\u202f]/g, " ");
  notices.clear();
  try {
    if (/^\/(?!\/)/.test(text) && !isSecret && !text.includes("\n"))
      return await run(text.slice(1));
    if (!place) throw new Error("there is no world to send that to; connect one first");
    showLatest();
    if (isSecret) await call("type", { ...place, text });
    else if (text.includes("\n")) await sendPaste(place, typed);
    else if (!(await sendLine(place, text.replace(/^\/\//, "/")))) takeBack(place, typed);
  } catch (error) {
    if (!isSecret) takeBack(place, typed);
    report(error);
  }
}

/** @param {unknown} error */
function report(error) {
  const isInDoubt = error instanceof Refusal && error.code === "unanswered";
  const doubt = `${isInDoubt && error.message}, so that may have been sent. Look before you send it again.`;
  notices.complain(isInDoubt ? doubt : error);
}

/**
 * @param {Place} place
 * @param {string} text
 * @returns {Promise<boolean>} False if the player thought better of it.
 */
async function sendLine(place, text) {
  const isTalk = place.screen.startsWith("@") || screenAt(place)?.send_prefix;
  try {
    await call(isTalk ? "talk" : "type", { ...place, text });
    return true;
  } catch (error) {
    if (!(error instanceof Refusal && error.code === "looks_like_command")) throw error;
  }
  const target = await ask(
    "That looks like a command",
    [make("p", { className: "mono" }, text)],
    [
      { label: `Send to ${place.screen}`, value: place },
      { label: "Run it", value: { ...place, screen: MAIN }, primary: true },
    ],
  );
  if (!target) return false;
  go(target);
  await call("type", { ...target, text });
  return true;
}

/**
 * Each line goes exactly as it is, with no aliases and no commands.
 * @param {Place} place
 * @param {string} text
 */
async function sendPaste(place, text) {
  const lines = text.replace(/\n$/, "").split("\n");
  const preview = make(
    "pre",
    {},
    lines.slice(0, PREVIEW_LINES).join("\n"),
    lines.length > PREVIEW_LINES ? "\n…" : "",
  );
  const title = `Send ${counted(lines.length, "line")} to ${nameOf(place)}?`;
  if (!(await confirm(title, "Each goes exactly as it is.", "Send", preview)))
    return takeBack(place, text);
  for (const [index, line] of lines.entries()) {
    try {
      await call("send", { ...place, text: line });
    } catch (error) {
      takeBack(place, lines.slice(index).join("\n"));
      return report(error);
    }
  }
}

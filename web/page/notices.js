// moomux's own remarks and a command's answer, above the input. Enter or Esc clears them.

import { announce } from "./announcer.js";
import { byId, make } from "./dom.js";
import { Refusal } from "./link.js";
import { sentence, withRemedies } from "./text.js";

const panel = byId("notice", HTMLElement);
const body = byId("notice-body", HTMLElement);

/**
 * @param {HTMLElement[]} rows
 * @param {string} [className]
 */
export function show(rows, className = "") {
  body.replaceChildren(...rows);
  body.scrollTop = 0;
  Object.assign(panel, { className, hidden: false });
  announce(
    rows
      .slice(0, 100)
      .map((row) => row.textContent)
      .join("\n"),
  );
}

/** @param {string} text */
export function inform(text) {
  show([make("p", {}, text)]);
}

/**
 * @param {unknown} error
 * @returns {HTMLElement}
 */
export function describe(error) {
  const message = error instanceof Error ? error.message : String(error);
  return make(
    "p",
    {},
    ...withRemedies(sentence(message), error instanceof Refusal ? error.remedies : []),
  );
}

/** @param {unknown} error */
export function complain(error) {
  show([describe(error)], "failure");
}

export function clear() {
  if (panel.contains(document.activeElement)) document.getElementById("input")?.focus();
  panel.hidden = true;
  body.replaceChildren();
}

byId("notice-close", HTMLElement).onclick = clear;

// Modal dialogs. The browser keeps the focus inside one, and gives it back afterwards.

import { button, make } from "./dom.js";

let lastId = 0;

/**
 * @template T
 * @typedef {{label: string, value: T, primary?: boolean}} Choice
 */

/**
 * Shows a dialog until a choice is made. Enter in a field makes the primary one.
 * @template T
 * @param {string} title
 * @param {Node[]} content
 * @param {Choice<T>[]} choices
 * @param {{className?: string, signal?: AbortSignal}} [options] The signal withdraws the dialog.
 * @returns {Promise<T | null>} `null` if it was dismissed.
 */
export function ask(title, content, choices, { className = "", signal } = {}) {
  const id = `dialog-${++lastId}`;
  const dialog = make("dialog", { className });
  return new Promise((resolve) => {
    /** @param {T | null} value */
    const finish = (value) => {
      dialog.close();
      dialog.remove();
      resolve(value);
    };
    const buttons = choices.map(({ label, value, primary }) =>
      primary
        ? make("button", { className: "primary" }, label)
        : button(label, () => finish(value)),
    );
    const close = Object.assign(
      button("×", () => finish(null), "icon close"),
      { ariaLabel: "Close" },
    );
    const body = make("div", { id: `${id}-body`, className: "body" }, ...content);
    const form = make(
      "form",
      {},
      make("h2", { id }, title),
      body,
      make("div", { className: "choices" }, ...buttons),
      close,
    );
    form.onsubmit = (event) => {
      event.preventDefault();
      const primary = choices.find((choice) => choice.primary);
      if (primary) finish(primary.value);
    };
    dialog.append(form);
    dialog.setAttribute("aria-labelledby", id);
    if (content[0] instanceof HTMLParagraphElement) {
      content[0].id = `${id}-text`;
      dialog.setAttribute("aria-describedby", content[0].id);
    }
    dialog.onclose = () => finish(null);
    dialog.onpointerdown = (event) => event.target === dialog && finish(null);
    signal?.addEventListener("abort", () => finish(null));
    document.body.append(dialog);
    dialog.showModal();
    // A player who types on without looking must not choose with the next space or Enter.
    if (!className.includes("menu") && !body.querySelector("input, select")) {
      body.tabIndex = body.scrollHeight > body.clientHeight ? 0 : -1;
      body.focus();
    }
  });
}

/**
 * A list of things to do.
 * @param {string} title
 * @param {{label: string, value: () => unknown}[]} entries
 */
export async function menu(title, entries) {
  return (await ask(title, [], entries, { className: "menu" }))?.();
}

/**
 * @param {string} title
 * @param {string} text
 * @param {string} label Of the button that agrees.
 * @param {Node[]} details
 */
export async function confirm(title, text, label, ...details) {
  const choices = [
    { label: "Cancel", value: false },
    { label, value: true, primary: true },
  ];
  return (await ask(title, [make("p", {}, text), ...details], choices)) ?? false;
}

/**
 * A labelled field that a phone leaves as it is typed.
 * @param {string} label
 * @param {Partial<HTMLInputElement>} [properties]
 */
export function field(label, properties) {
  const input = make("input", {
    autocapitalize: "off",
    autocomplete: "off",
    spellcheck: false,
    ...properties,
  });
  input.setAttribute("autocorrect", "off");
  return { input, row: make("label", { className: "field" }, label, input) };
}

/**
 * @param {string} label
 * @param {boolean} checked
 * @param {(checked: boolean) => unknown} onchange
 */
export function checkbox(label, checked, onchange) {
  const input = make("input", {
    type: "checkbox",
    checked,
    onchange: () => onchange(input.checked),
  });
  return { input, row: make("label", { className: "check" }, input, label) };
}

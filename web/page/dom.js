// Building the document. Text goes in only as text nodes, never as markup.

/**
 * @template {HTMLElement} T
 * @param {string} id
 * @param {new () => T} type
 * @returns {T}
 */
export function byId(id, type) {
  const element = document.getElementById(id);
  if (!(element instanceof type)) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {Partial<Omit<HTMLElementTagNameMap[K], "innerHTML" | "outerHTML">>} [properties]
 * @param {(Node | string)[]} children
 * @returns {HTMLElementTagNameMap[K]}
 */
export function make(tag, properties, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}

/**
 * @param {string} label
 * @param {() => unknown} onclick
 * @param {string} [className]
 */
export function button(label, onclick, className = "") {
  return make("button", { type: "button", className, onclick }, label);
}

/**
 * Words for a screen reader alone.
 * @param {string} text
 */
export function spoken(text) {
  return make("span", { className: "spoken" }, text);
}

/**
 * Leaves a text that is right already alone, so that a screen reader keeps its place.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/** @type {WeakMap<Element, string>} */
const builtFrom = new WeakMap();

/**
 * Makes a list's children match `items`, and rebuilds only those that changed. The focus stays on
 * the item that had it.
 * @template {{key: string}} T
 * @param {HTMLElement} list
 * @param {T[]} items Plain data.
 * @param {(item: T) => HTMLElement} build
 */
export function reconcile(list, items, build) {
  const before = /** @type {HTMLElement[]} */ ([...list.children]);
  const focused = before.find((child) => child.contains(document.activeElement))?.dataset.key;
  const known = new Map(before.map((child) => [builtFrom.get(child), child]));
  const after = items.map((item) => {
    const source = JSON.stringify(item);
    const child = known.get(source) ?? build(item);
    known.delete(source);
    builtFrom.set(child, source);
    child.dataset.key = item.key;
    return child;
  });
  for (const stale of known.values()) stale.remove();
  after.forEach((child, index) => {
    if (list.children[index] !== child) list.insertBefore(child, list.children[index] ?? null);
  });
  const heir = after.find((child) => child.dataset.key === focused);
  if (heir && !heir.contains(document.activeElement)) heir.querySelector("button")?.focus();
}

/**
 * Returns a function that has `work` run soon, once for any number of calls.
 * @param {() => unknown} work
 * @param {number} [delay] In milliseconds.
 */
export function batched(work, delay = 16) {
  let isDue = false;
  return () => {
    if (isDue) return;
    isDue = true;
    setTimeout(() => {
      isDue = false;
      work();
    }, delay);
  };
}

/** Whether focusing a text field would cover half the page with a keyboard. */
export function hasTouchKeyboard() {
  return matchMedia("(pointer: coarse)").matches;
}

// Searching the history, and going to a match.

/** @import {Line} from "./protocol" */
import { ask, checkbox, field } from "./dialog.js";
import { make, setText } from "./dom.js";
import { makeWay } from "./editor.js";
import { call } from "./link.js";
import { describe } from "./notices.js";
import { go, here, nameOf } from "./state.js";
import { showAround } from "./transcript.js";

const PAGE = 50;
const WHEN = new Intl.DateTimeFormat(undefined, { dateStyle: "medium", timeStyle: "short" });

/**
 * A button that goes to the line.
 * @param {Line} line
 * @param {() => void} leave Called first.
 */
export function matchButton(line, leave) {
  const onclick = () => {
    leave();
    makeWay();
    go(line);
    showAround(line.seq);
  };
  const source = make(
    "span",
    { className: "hint" },
    ` ${nameOf(line)}, ${WHEN.format(new Date(line.time))}`,
  );
  return make(
    "button",
    { type: "button", className: "match", onclick },
    make("span", { className: "mono" }, line.text.slice(0, 500)),
    source,
  );
}

export function showSearch() {
  const closing = new AbortController();
  const words = field("Find", {
    type: "search",
    enterKeyHint: "search",
    oninput: () => searchSoon(),
  });
  const everywhere = checkbox("In every screen", false, () => search());
  const isRegex = checkbox("Regular expression", false, () => search());
  const status = make("p", { className: "hint", role: "status" });
  const results = make("ul", { className: "matches" });
  const more = make("button", { type: "button", hidden: true }, "Earlier matches");
  let [searches, timer] = [0, 0];

  /** @param {number} [before] Adds the matches before this line. */
  async function search(before) {
    const [ticket, text] = [++searches, words.input.value];
    const scope = everywhere.input.checked ? { skip_copies: true } : here();
    const pattern = isRegex.input.checked ? { regex: text } : { text };
    setText(status, text && "Searching…");
    try {
      const found = text
        ? await call("read", { ...scope, pattern, before, newest: true, limit: PAGE })
        : null;
      if (ticket !== searches) return;
      const rows = (found?.lines ?? []).map((line) =>
        make(
          "li",
          {},
          matchButton(line, () => closing.abort()),
        ),
      );
      if (!before) results.replaceChildren();
      results.append(...rows.reverse());
      if (before) rows[0]?.querySelector("button")?.focus();
      const count = results.childElementCount;
      setText(
        status,
        text &&
          `${found?.more ? "The latest " : ""}${count || "No"} ${count === 1 ? "match" : "matches"}`,
      );
      more.hidden = !found?.more;
      more.onclick = () => search(found?.lines[0]?.seq);
    } catch (error) {
      if (ticket === searches) setText(status, describe(error).textContent);
    }
  }

  function searchSoon() {
    clearTimeout(timer);
    timer = setTimeout(search, 200);
  }

  const options = make("div", { className: "options" }, everywhere.row, isRegex.row);
  ask("Search", [words.row, options, status, results, more], [], {
    className: "tall",
    signal: closing.signal,
  });
}

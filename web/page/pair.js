// The page that a browser gets until it is paired. It knows nothing but how to ask.

const status = /** @type {HTMLElement} */ (document.querySelector("#status"));
const form = /** @type {HTMLFormElement} */ (document.querySelector("form"));
const input = /** @type {HTMLInputElement} */ (document.querySelector("input"));

/** @type {Record<number, string | undefined>} */
const REFUSALS = {
  403: "That link has been used, or is over ten minutes old. Make a new one.",
  429: "There have been too many tries. Wait a minute.",
};

/** @param {string} code */
async function pair(code) {
  status.textContent = "Pairing…";
  try {
    const answer = await fetch("/pair", { method: "POST", body: code.trim().slice(0, 100) });
    const text = await answer.text();
    if (!answer.ok)
      return void (status.textContent = REFUSALS[answer.status] ?? `That failed: ${text}.`);
    localStorage.setItem("key", JSON.stringify(text));
    location.replace("/");
  } catch (error) {
    status.textContent = `That failed: ${error instanceof Error ? error.message : error}`;
  }
}

/** A link from another site comes without the cookie, though the browser has one. */
async function enterIfPaired() {
  const key = localStorage.getItem("key");
  const answer = await fetch("/session", { method: "POST", body: JSON.parse(key ?? '""') });
  if (answer.ok) location.replace(`/${location.hash}`);
  // What a revoked device had been writing goes too.
  else if ((await answer.text()) === "Unpaired") localStorage.clear();
}

function start() {
  const code = location.pathname === "/pair" && location.hash.slice(1);
  if (!code) return enterIfPaired().catch(() => {});
  history.replaceState(null, "", "/pair");
  return pair(code);
}

form.addEventListener("submit", (event) => {
  event.preventDefault();
  pair(input.value.split("#").at(-1) ?? "");
  input.value = "";
});
addEventListener("hashchange", start);
start();

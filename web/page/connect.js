// Connecting a world, and the question about a certificate that is not trusted.

import { ask, confirm, field } from "./dialog.js";
import { make } from "./dom.js";
import { Refusal, call } from "./link.js";
import * as notices from "./notices.js";
import { MAIN, go } from "./state.js";

/**
 * @param {unknown} error
 * @returns {Promise<string | null>} The fingerprint, if the player trusts it.
 * @throws The error, if it is about something else.
 */
async function askToTrust(error) {
  if (!(error instanceof Refusal && error.fingerprint)) throw error;
  const { fingerprint, message } = error;
  const text = message.includes("has changed")
    ? "The server's certificate has changed from the one that you trusted. Someone may be intercepting the connection."
    : "No authority vouches for this server's certificate.";
  const advice = make("p", {}, "Trust it only if the server's owner gives this fingerprint:");
  const isTrusted = await confirm(
    "Trust this certificate?",
    text,
    "Trust and connect",
    advice,
    make("pre", {}, fingerprint),
  );
  return isTrusted ? fingerprint : null;
}

/**
 * @param {string} target A world or an address.
 * @param {string} [name]
 */
export async function connect(target, name) {
  try {
    notices.inform(`Connecting to ${name ?? target}…`);
    const info = await call("connect", { target, name }).catch(async (error) => {
      const trust = await askToTrust(error);
      return trust ? call("connect", { target, name, trust }) : null;
    });
    notices.clear();
    if (info) go({ world: info.world, screen: MAIN });
  } catch (error) {
    notices.complain(error);
  }
}

export async function askToConnect() {
  const address = field("Address", {
    required: true,
    inputMode: "url",
    placeholder: "moo.example:7777",
  });
  const name = field("Name (optional)", { placeholder: "lambda" });
  const hint = make(
    "p",
    { className: "hint" },
    "For an encrypted port, begin the address with tls://",
  );
  const choice = { label: "Connect", value: true, primary: true };
  if (await ask("Connect a world", [address.row, hint, name.row], [choice])) {
    await connect(address.input.value.trim(), name.input.value.trim() || undefined);
  }
}

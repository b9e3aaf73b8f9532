// This device's settings.

import { ask, checkbox, confirm } from "./dialog.js";
import { make, setText } from "./dom.js";
import { callDevice, on } from "./link.js";
import { describe } from "./notices.js";
import { obstacle, setPush, wantsPush } from "./push.js";
import { stopSounds } from "./sounds.js";
import { prefer, preferences } from "./storage.js";

let device = "";

/** @param {Partial<typeof preferences>} changes */
function change(changes) {
  prefer(changes);
  apply();
}

function apply() {
  document.body.classList.toggle("timestamps", preferences.timestamps);
  document.body.dataset.size = preferences.size;
  if (!preferences.sounds) stopSounds();
}

export const toggleTimestamps = () => change({ timestamps: !preferences.timestamps });

/**
 * @param {string} label
 * @param {"announce" | "size"} key
 * @param {Record<string, string>} labels By value.
 */
function choice(label, key, labels) {
  const options = Object.entries(labels).map(([value, text]) =>
    make("option", { value, selected: value === preferences[key] }, text),
  );
  const select = make("select", { onchange: () => change({ [key]: select.value }) }, ...options);
  return make("label", { className: "field" }, label, select);
}

/**
 * @param {string} label
 * @param {"timestamps" | "sounds" | "chime"} key
 */
const flag = (label, key) =>
  checkbox(label, preferences[key], (isOn) => change({ [key]: isOn })).row;

function pushSettings() {
  const status = make("p", { className: "hint", role: "status" }, obstacle() ?? "");
  /** @param {boolean} isWanted */
  const update = async (isWanted) => {
    setText(status, "");
    await setPush(isWanted).catch((error) => setText(status, describe(error).textContent));
    push.input.checked = wantsPush();
  };
  const push = checkbox("Notify this device of pages and mentions", wantsPush(), update);
  const text = checkbox("Put their text in the notification", preferences.pushText, (pushText) => {
    prefer({ pushText });
    if (wantsPush()) update(true);
  });
  push.input.disabled = text.input.disabled = obstacle() !== null && !wantsPush();
  return [push.row, text.row, status];
}

export async function showSettings() {
  const content = [
    ...pushSettings(),
    flag("Chime for an alert", "chime"),
    flag("Play a world's sounds", "sounds"),
    flag("Show each line's time", "timestamps"),
    choice("Size of text", "size", { small: "Small", medium: "Medium", large: "Large" }),
    choice("A screen reader hears", "announce", {
      world: "This world, and others' alerts",
      all: "Every world",
      alerts: "Only alerts",
      off: "No new lines",
    }),
    make("p", { className: "hint" }, `This device is paired as ${device}.`),
  ];
  const choices = [
    { label: "Unpair", value: true },
    { label: "Done", value: false, primary: true },
  ];
  if (!(await ask("Settings", content, choices))) return;
  if (
    await confirm(
      "Unpair this device?",
      "To come back, it will need a new link from moomux web.",
      "Unpair",
    )
  ) {
    // The daemon closes the socket instead of answering.
    await callDevice("sign_out").catch(() => {});
  }
}

on("hello", (hello) => (device = hello.device));
apply();

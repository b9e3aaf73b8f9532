// Slash commands. Those about this page's view are here; the daemon runs all the others.

/** @import {CommandInfo, Outcome} from "./protocol" */
import { fill } from "./composer.js";
import { ask, confirm, menu } from "./dialog.js";
import { make } from "./dom.js";
import { hasChanges, openEdit } from "./editor.js";
import { KEY_HELP, jump, nextUnread } from "./keys.js";
import { attempt, call, on } from "./link.js";
import * as notices from "./notices.js";
import { showMenu } from "./people.js";
import { answer } from "./questions.js";
import { nthLatest } from "./review.js";
import { matchButton } from "./search.js";
import { showSettings, toggleTimestamps } from "./settings.js";
import { stopSounds } from "./sounds.js";
import * as state from "./state.js";
import { appendStyled } from "./text.js";

/** @type {[usage: string, help: string, run: (rest: string) => unknown][]} */
const OWN = [
  ["help [COMMAND]", "list the commands and keys", showHelp],
  ["go SCREEN", "switch to a screen, world, @Name or number", goTo],
  ["next", "switch to the next screen with something unread", nextUnread],
  [
    "review [N]",
    "repeat the Nth latest line of this screen",
    (rest) => nthLatest(Math.abs(parseInt(rest)) || 1),
  ],
  ["timestamps", "show or hide times", toggleTimestamps],
  ["hush", "stop the sounds that are playing", () => stopSounds()],
  ["settings", "this device's notifications, sounds and text", showSettings],
];

/** @type {CommandInfo[] | null} */
let known = null;

/** @returns {Promise<CommandInfo[]>} */
export async function listCommands() {
  known ??= await attempt("commands", undefined);
  const own = OWN.map(([usage, help]) => {
    const [name = ""] = usage.split(" ");
    return { name, usage, help, argument: name === "go" ? "screen" : "nothing", words: [] };
  });
  return [...own, ...(known ?? []).filter(({ name }) => own.every((it) => it.name !== name))];
}

/** @param {string} name */
async function goTo(name) {
  const world = state.here()?.world ?? "";
  if (!name) throw new Error("usage: /go SCREEN");
  const numbered = /^\d+$/.test(name) ? state.numberedScreens()[Number(name) - 1] : undefined;
  const found =
    numbered ?? state.screenAt({ world, screen: name }) ?? state.screenAt(state.placeNamed(name));
  if (found) return jump(found);
  if (!name.startsWith("@")) throw new Error(`there is no screen or world ${name}`);
  state.go(await call("open_conversation", { world, who: name.slice(1) }));
}

/** @param {[string, string][]} entries */
const glossary = (entries) =>
  make(
    "dl",
    {},
    ...entries.flatMap(([term, meaning]) => [make("dt", {}, term), make("dd", {}, meaning)]),
  );

/** @param {string} [topic] */
export async function showHelp(topic = "") {
  const name = topic.replace(/^\//, "");
  const commands = (await listCommands()).filter((it) => !name || it.name === name);
  if (name && name !== "keys" && !commands.length) throw new Error(`there is no command /${name}`);
  const content = [];
  if (commands.length) {
    content.push(
      make("p", {}, "A line that starts with / is for moomux. To send a leading slash, type two."),
    );
    content.push(glossary(commands.map((it) => [`/${it.usage}`, it.help])));
  }
  if (!name || name === "keys") content.push(make("h3", {}, "Keys"), glossary(KEY_HELP));
  await ask("Help", content, [], { className: name ? "" : "tall" });
}

/** @param {Outcome} outcome */
async function present({ message, title, lines, subject }) {
  const {
    connected,
    opened,
    paged,
    user,
    edit,
    edits,
    matches,
    question,
    confirm: doubt,
  } = subject ?? {};
  const rows = lines.map((line, index) => {
    const match = matches?.[index];
    return match
      ? matchButton(match, notices.clear)
      : appendStyled(make("p", { className: "mono" }), line);
  });
  if (edits?.length)
    return menu(
      "Open edits",
      edits.map((it) => ({ label: it.name, value: () => openEdit(it) })),
    );
  if (doubt) {
    // What the answer rests on, such as a fingerprint, must not be behind the dialog.
    const details = lines.length ? [make("pre", {}, lines.map((it) => it.text).join("\n"))] : [];
    if (await confirm(title || "Are you sure?", doubt.question, "Yes", ...details))
      await run(doubt.command);
    return;
  }
  if (rows.length || message) {
    notices.show([
      ...(rows.length && title ? [make("h2", {}, title)] : []),
      ...rows,
      ...(message ? [make("p", {}, message)] : []),
    ]);
  }
  if (connected) state.go({ world: connected.world, screen: state.MAIN });
  const screen = opened ?? paged;
  if (screen) state.go(screen);
  if (user) await showMenu(user.world, user.user);
  if (edit) await openEdit(edit);
  if (question) await answer(question);
}

/** @param {string} line What followed the slash. */
export async function run(line) {
  const [, name = "", rest = ""] = /^(\S*)\s*(.*)$/s.exec(line.trim()) ?? [];
  const own = OWN.find(([usage]) => usage.split(" ")[0] === name.toLowerCase());
  if (own) return void (await own[2](rest));
  const upload = /^edit\s+send\b\s*(\d+)?/i.exec(line.trim());
  if (upload && hasChanges(Number(upload[1]) || undefined))
    throw new Error("that would leave out your changes in this browser; use the editor's button");
  await present(await call("command", { ...state.here(), line, prefix: "/" }));
}

/**
 * Runs a remedy's command, or offers it for the player to finish if it has words in capitals.
 * @param {string} command
 */
export function runRemedy(command) {
  // The question about a certificate is never skipped.
  const line = command.replace(/ --trust \S+/, "");
  // Nor does a stray tap mail a letter.
  if (/(^| )[A-Z:]{3,}( |$)|^edit send/.test(line)) return fill(`/${line}`);
  notices.clear();
  run(line).catch(notices.complain);
}

on("hello", () => (known = null));

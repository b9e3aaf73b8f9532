// A server's questions. One stands above the input with its world's name, and never takes the keyboard.

/** @import {Question} from "./protocol" */
import { announce } from "./announcer.js";
import { ask, field } from "./dialog.js";
import { button, byId, make, reconcile } from "./dom.js";
import { call, on } from "./link.js";
import { complain, inform } from "./notices.js";
import { watch, world, worlds } from "./state.js";

const list = byId("questions", HTMLElement);
/** @type {{question: Question, withdrawal: AbortController} | null} */
let open = null;

const waiting = () => worlds().flatMap((it) => [...it.questions.values()]);

/** @param {Question} question */
const wording = (question) => `${question.world} asks: ${question.text || question.title}`;

/** @param {Question} question */
export async function answer(question) {
  const { id, kind, title, text } = question;
  const entry = field("Answer", {
    type: kind === "password" ? "password" : "text",
    inputMode: kind === "number" ? "numeric" : "text",
  });
  /** @type {Record<string, [string, string][] | undefined>} */
  const fixed = {
    message: [["OK", "ok"]],
    confirm: [
      ["No", "no"],
      ["Yes", "yes"],
    ],
    choice: question.choices.map((label, index) => [label, String(index + 1)]),
  };
  const offered = fixed[kind]?.map(([label, value]) => ({ label, value: () => value }));
  /** @type {import("./dialog.js").Choice<() => string | null>[]} */
  const choices = offered ?? [{ label: "Answer", value: () => entry.input.value, primary: true }];
  if (kind !== "message") choices.push({ label: "Refuse", value: () => null });
  open = { question, withdrawal: new AbortController() };
  const content = [make("p", {}, text), ...(offered ? [] : [entry.row])];
  const options = { signal: open.withdrawal.signal, className: kind === "choice" ? "menu" : "" };
  const chosen = await ask(
    `${question.world} asks${title && `: ${title}`}`,
    content,
    choices,
    options,
  );
  open = null;
  if (chosen) await call("answer", { id, answer: chosen() }).catch(complain);
}

export function answerNext() {
  const [question] = waiting();
  return question ? answer(question) : inform("No question is waiting.");
}

watch(["questions"], () => {
  if (open && !world(open.question.world)?.questions.has(open.question.id)) open.withdrawal.abort();
  const items = waiting()
    .slice(0, 3)
    .map((question) => ({ key: String(question.id), question }));
  reconcile(list, items, ({ question }) =>
    make(
      "div",
      { className: "banner" },
      make("p", {}, wording(question)),
      button("Answer", () => answer(question)),
    ),
  );
});

on("question", (question) => announce(`${wording(question)} Alt Q answers.`));

// The userlist, and the menu for one player.

/** @import {User} from "./protocol" */
import { fill } from "./composer.js";
import { menu } from "./dialog.js";
import { batched, byId, make, reconcile, setText, spoken } from "./dom.js";
import { attempt, call } from "./link.js";
import { complain } from "./notices.js";
import { MAIN, go, watch, world } from "./state.js";
import { closeDrawer } from "./viewport.js";

const MAX_LISTED = 300;
/** The first word that an icon's name has decides, as in the terminal. */
const GLYPHS = Object.entries({
  wiz: "★",
  star: "☆",
  key: "§",
  prog: "◆",
  school: "◆",
  build: "▲",
  "inhabitant+": "◉",
  inhabitant: "●",
  player: "●",
  guest: "○",
  new: "◌",
});

const list = byId("users", HTMLElement);
const count = byId("user-count", HTMLElement);
const note = byId("users-note", HTMLElement);
const refresh = byId("ask-who", HTMLElement);
const byName = new Intl.Collator().compare;

/**
 * @param {string} name The world's.
 * @param {User} user
 */
export async function showMenu(name, user) {
  const who = { world: name, who: user.id };
  const items = (await attempt("menu", who)) ?? [];
  /**
   * @param {"friends" | "gagged"} list
   * @param {boolean} isListed
   */
  const toggle = (list, isListed) => () =>
    call(isListed ? "remove_person" : "add_person", { ...who, list });
  /** @param {number} item */
  const runItem = (item) => async () => {
    const { input } = await call("run_menu", { ...who, item });
    go({ world: name, screen: MAIN });
    if (input) fill(input);
  };
  const ours = [
    { label: "Open the conversation", value: async () => go(await call("open_conversation", who)) },
    {
      label: user.friend ? "Remove from friends" : "Add to friends",
      value: toggle("friends", user.friend),
    },
    { label: user.gagged ? "Stop gagging" : "Gag", value: toggle("gagged", user.gagged) },
  ];
  const theirs = items
    .filter((it) => !it.separator)
    .map(({ label, item }) => ({ label, value: runItem(item) }));
  closeDrawer();
  await menu(user.name, [...theirs, ...ours]).catch(complain);
}

/** @param {{name: string, user: User}} entry */
function buildEntry({ name, user }) {
  const icon = user.icon?.toLowerCase() ?? "";
  const glyph =
    GLYPHS.find(([word]) => icon.includes(word))?.[1] ?? ([...icon][0]?.toUpperCase() || "·");
  const marks = /** @type {const} */ (["you", "away", "idle", "gagged"]).filter(
    (mark) => user[mark],
  );
  const entry = make(
    "button",
    {
      type: "button",
      className: "entry",
      title: user.icon ?? "",
      onclick: () => showMenu(name, user),
    },
    make("span", { className: "glyph", ariaHidden: "true" }, glyph),
    make("span", { className: "name" }, user.name),
    make("span", { className: "mark" }, marks.length ? ` ${marks.join(", ")}` : ""),
    spoken(user.friend ? ", friend" : ""),
  );
  entry.classList.toggle("friend", user.friend);
  entry.classList.toggle("quiet", user.idle || user.away || user.gagged);
  return make("li", {}, entry);
}

function draw() {
  const current = world();
  const name = current?.info.world ?? "";
  const users = [...(current?.users.values() ?? [])].filter((user) => !user.cloaked || user.you);
  users.sort((a, b) => Number(b.friend) - Number(a.friend) || byName(a.name, b.name));
  reconcile(
    list,
    users.slice(0, MAX_LISTED).map((user) => ({ key: user.id, name, user })),
    buildEntry,
  );
  setText(count, users.length ? users.length.toLocaleString() : "");
  const { available, learnt, who_command: command } = current?.userlist ?? {};
  const time =
    learnt?.listed && new Date(learnt.listed).toLocaleTimeString([], { timeStyle: "short" });
  const source = time
    ? `As the server listed them at ${time}.`
    : "This server sends no list of its own.";
  const isGuessed = current?.info.state === "connected" && (!available || !!learnt);
  setText(
    note,
    users.length > MAX_LISTED
      ? `The first ${MAX_LISTED}. /who NAME finds any.`
      : isGuessed
        ? source
        : "",
  );
  refresh.hidden = !isGuessed;
  refresh.onclick = () => {
    closeDrawer();
    go({ world: name, screen: MAIN });
    call("send", { world: name, screen: MAIN, text: command ?? "@who" }).catch(complain);
  };
}

watch(["users", "place", "worlds"], batched(draw, 50));

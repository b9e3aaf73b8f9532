// The list of worlds and screens, the heading, and what stands in the way of play.

/** @import {Edit, Place} from "./protocol" */
import { announce } from "./announcer.js";
import { focus as focusInput } from "./composer.js";
import { connect } from "./connect.js";
import { menu } from "./dialog.js";
import {
  batched,
  button,
  byId,
  hasTouchKeyboard,
  make,
  reconcile,
  setText,
  spoken,
} from "./dom.js";
import { makeWay, openEdit } from "./editor.js";
import { call, on } from "./link.js";
import { complain } from "./notices.js";
import * as state from "./state.js";
import { counted, sentence, withRemedies } from "./text.js";
import { showFirst } from "./transcript.js";
import { closeDrawer } from "./viewport.js";

/**
 * @typedef {object} Entry
 * @property {string} key
 * @property {string} label
 * @property {string} kind
 * @property {Place | Edit} target
 * @property {string} [connection] A world's state.
 * @property {number} [unread]
 * @property {number} [alerts]
 * @property {boolean} [isCurrent]
 */

/** A restart of the daemon is over before this, and needs no word. */
const OFFLINE_GRACE = 1000;
/** @type {Record<string, string>} */
const GLYPHS = { conversation: "@", edit: "✎", server: "#", route: "#" };

/** @type {string[]} */
let warnings = [];
let isOffline = false;
let offlineTimer = 0;

/** @param {Entry} entry */
function buildEntry({ label, kind, target, connection, unread = 0, alerts = 0, isCurrent }) {
  const open = () => {
    closeDrawer();
    if ("id" in target) return openEdit(target).catch(complain);
    makeWay();
    state.go(target);
    if (!hasTouchKeyboard()) focusInput();
  };
  const about = [
    kind === "edit" && "edit",
    kind !== "main" && `on ${target.world}`,
    connection !== "connected" && connection,
    unread && `${unread} unread`,
    alerts && counted(alerts, "alert"),
  ];
  const entry = make(
    "button",
    {
      type: "button",
      className: `entry ${kind}`,
      onclick: open,
      ariaCurrent: isCurrent ? "page" : null,
    },
    make(
      "span",
      { className: `glyph ${connection ?? ""}`, ariaHidden: "true" },
      GLYPHS[kind] ?? "",
    ),
    make("span", { className: "name" }, label),
    spoken(about.map((words) => (words ? `, ${words}` : "")).join("")),
  );
  if (unread)
    entry.append(
      make(
        "span",
        { className: alerts ? "badge alert" : "badge", ariaHidden: "true" },
        unread > 999 ? "999+" : String(unread),
      ),
    );
  return make("li", {}, entry);
}

function drawList() {
  const place = state.here();
  /** @type {Entry[]} */
  const entries = state.worlds().flatMap((world) => [
    ...state.listedScreens(world).map(({ world: name, screen, kind, unread, alerts }) => {
      const target = { world: name, screen };
      const isCurrent = !!place && state.samePlace(target, place);
      const label = kind === "main" ? name : screen.replace(/^@/, "");
      const connection = kind === "main" ? world.info.state : undefined;
      return {
        key: state.keyOf(target),
        label,
        kind,
        target,
        connection,
        unread,
        alerts,
        isCurrent,
      };
    }),
    ...[...world.edits.values()].map((edit) => ({
      key: String(edit.id),
      label: edit.name,
      kind: "edit",
      target: edit,
    })),
  ]);
  reconcile(byId("screen-list", HTMLElement), entries, buildEntry);
  const others = entries.filter((entry) => !entry.isCurrent);
  const opener = byId("show-screens", HTMLElement);
  opener.dataset.news = others.some((it) => it.alerts)
    ? "alert"
    : others.some((it) => it.unread)
      ? "unread"
      : "";
  const alerts = entries.reduce((sum, entry) => sum + (entry.alerts ?? 0), 0);
  const title = `${alerts ? `(${alerts}) ` : ""}${place ? `${state.nameOf(place)} – ` : ""}moomux`;
  if (document.title === title) return;
  document.title = title;
  navigator.setAppBadge?.(alerts).catch(() => {});
}

function drawHeading() {
  const [place, info] = [state.here(), state.world()?.info];
  const isMain = place?.screen === state.MAIN;
  const title = place && (isMain ? place.world : state.screenAt(place)?.title || place.screen);
  setText(byId("title", HTMLElement), title ?? "moomux");
  setText(
    byId("subtitle", HTMLElement),
    (isMain ? (info?.status ?? info?.address) : info?.world) ?? "",
  );
  document.body.classList.toggle("empty", !place);
}

function drawProblems() {
  const info = state.world()?.info;
  const words = {
    connecting: "is connecting",
    waiting: "will reconnect by itself",
    disconnected: "is disconnected",
    connected: "",
  };
  const standing =
    info &&
    [words[info.state] && `${info.world} ${words[info.state]}`, info.reason]
      .filter(Boolean)
      .join(": ");
  const canConnect = info && ["waiting", "disconnected"].includes(info.state);
  const problems = isOffline
    ? [{ key: "offline", text: "moomux cannot be reached. Trying again…" }]
    : [
        ...warnings.map((text) => ({ key: text, text: sentence(text) })),
        ...(standing
          ? [
              {
                key: "world",
                text: standing,
                remedies: info.remedies,
                world: canConnect && info.world,
              },
            ]
          : []),
      ];
  reconcile(byId("problems", HTMLElement), problems, (problem) => {
    const { text, remedies, world } = { remedies: undefined, world: undefined, ...problem };
    const banner = make(
      "div",
      { className: "banner" },
      make("p", {}, ...withRemedies(text, remedies)),
    );
    if (world) banner.append(button("Connect", () => connect(world)));
    return banner;
  });
}

function showActions() {
  const [place, info] = [state.here(), state.world()?.info];
  if (!place || !info) return;
  const { world } = info;
  const entries = [
    { label: "Go to the first line", value: showFirst },
    info.state === "disconnected"
      ? { label: `Connect ${world}`, value: () => connect(world) }
      : { label: `Disconnect ${world}`, value: () => call("disconnect", { world }) },
    ...(place.screen === state.MAIN
      ? []
      : [{ label: "Close this screen", value: () => call("close_screen", place) }]),
  ];
  menu(state.nameOf(place), entries).catch(complain);
}

/** @param {string[]} standing */
function setWarnings(standing) {
  warnings = standing;
  drawProblems();
}

byId("actions", HTMLElement).onclick = showActions;
state.watch(["worlds", "screens", "edits", "place"], batched(drawList));
state.watch(["worlds", "screens", "place"], drawHeading);
state.watch(["worlds", "place"], drawProblems);
on("snapshot", (snapshot) => setWarnings(snapshot.warnings));
on("warnings", setWarnings);
on("online", (isOnline) => {
  /** @param {boolean} offline */
  const show = (offline) => {
    if (offline !== isOffline) announce(offline ? "moomux cannot be reached." : "moomux is back.");
    isOffline = offline;
    drawProblems();
  };
  if (!isOnline) return void (offlineTimer ||= setTimeout(show, OFFLINE_GRACE, true));
  clearTimeout(offlineTimer);
  offlineTimer = 0;
  show(false);
});

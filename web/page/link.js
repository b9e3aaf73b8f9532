// The WebSocket to the daemon. It reconnects by itself, and never repeats a request.

/** @import {DeviceRequest, Events, Failure, Message, Requests} from "./protocol" */
import { forgetAll, recall } from "./storage.js";

/** The waits between tries to connect, in milliseconds. The last one repeats. */
const RETRIES = [100, 250, 500, 1000, 1000, 2000, 2000, 5000];
const HEARTBEAT = 30_000;
/** A socket that leaves a ping unanswered this long died in a sleep or a change of network. */
const PATIENCE = 8000;

/** A request failed. Its `code` is the daemon's, or `offline`, or `unanswered` if it may have gone. */
export class Refusal extends Error {
  /** @param {Failure} failure */
  constructor(failure) {
    super(failure.message);
    this.code = failure.code;
    this.fingerprint = failure.fingerprint;
    this.remedies = failure.remedies;
  }
}

/** @type {Map<string, ((body: never) => unknown)[]>} */
const listeners = new Map();
/** @type {Map<number, {resolve: (response: unknown) => void, reject: (refusal: Refusal) => void}>} */
const waiting = new Map();
/** @type {WebSocket | null} */
let socket = null;
let isOnline = false;
let lastId = 0;
let failures = 0;
let retry = 0;
let watchdog = 0;

/**
 * @template {keyof Events} K
 * @param {K} kind
 * @param {(body: Events[K]) => unknown} listener
 */
export function on(kind, listener) {
  listeners.set(kind, [...(listeners.get(kind) ?? []), listener]);
}

/**
 * @param {string} kind
 * @param {unknown} body
 */
function emit(kind, body) {
  for (const listener of listeners.get(kind) ?? []) listener(/** @type {never} */ (body));
}

/**
 * @template {keyof Requests} K
 * @param {K} name
 * @param {Requests[K][0]} fields
 * @returns {Promise<Requests[K][1]>}
 */
export function call(name, fields) {
  return submit({ request: fields ? { [name]: fields } : name });
}

/**
 * For a request whose failure needs no word to the player.
 * @template {keyof Requests} K
 * @param {K} name
 * @param {Requests[K][0]} fields
 * @returns {Promise<Requests[K][1] | null>}
 */
export function attempt(name, fields) {
  return call(name, fields).catch(() => null);
}

/**
 * @param {DeviceRequest} request
 * @returns {Promise<unknown>}
 */
export function callDevice(request) {
  return submit({ device: request });
}

/**
 * @param {object} action
 * @returns {Promise<never>} The caller knows the response's type.
 */
function submit(action) {
  return new Promise((resolve, reject) => {
    if (!socket || !isOnline) {
      const message = "moomux cannot be reached just now, so nothing was sent";
      return reject(new Refusal({ code: "offline", message }));
    }
    const id = ++lastId;
    waiting.set(id, { resolve: (response) => resolve(/** @type {never} */ (response)), reject });
    // Half a surrogate pair would make the whole message unreadable, and its id with it.
    const mend = (/** @type {string} */ _, /** @type {unknown} */ value) =>
      typeof value === "string" ? value.replace(/\p{Surrogate}/gu, "\ufffd") : value;
    socket.send(JSON.stringify({ id, ...action }, mend));
    setTimeout(() => waiting.has(id) && probe(), 2000);
  });
}

/** @param {Message} message */
function receive(message) {
  clearTimeout(watchdog);
  watchdog = 0;
  const { reply, error, event } = message;
  if (!isOnline) {
    [isOnline, failures] = [true, 0];
    emit("online", true);
  }
  if (reply) {
    waiting.get(reply.id)?.resolve(Object.values(reply.response)[0]);
    waiting.delete(reply.id);
  } else if (error) {
    waiting.get(error.id)?.reject(new Refusal(error.error));
    waiting.delete(error.id);
  } else if (typeof event !== "string") {
    for (const [kind, body] of Object.entries(event ?? message)) emit(kind, body);
  }
}

function connect() {
  clearTimeout(retry);
  const address = new URL("/socket", location.href.replace(/^http/, "ws"));
  socket = new WebSocket(address, ["moomux", `key.${recall("key", "")}`]);
  socket.onmessage = ({ data }) => receive(JSON.parse(data));
  socket.onclose = drop;
  watchdog = setTimeout(drop, PATIENCE);
}

function drop() {
  if (!socket) return;
  socket.onmessage = socket.onclose = null;
  socket.close();
  clearTimeout(watchdog);
  [socket, isOnline, watchdog] = [null, false, 0];
  const message = "the connection to moomux broke before it answered";
  for (const { reject } of waiting.values()) reject(new Refusal({ code: "unanswered", message }));
  waiting.clear();
  emit("online", false);
  retry = setTimeout(connect, RETRIES[Math.min(failures++, RETRIES.length - 1)]);
  leaveIfUnpaired();
}

async function leaveIfUnpaired() {
  const answer = await fetch("/session", { method: "POST", body: recall("key", "") }).catch(
    () => {},
  );
  // A proxy in between has refusals of its own, which unpair nobody.
  if (answer?.status !== 403 || (await answer.text()) !== "Unpaired") return;
  forgetAll();
  location.replace("/pair");
}

/** Finds out whether the socket still works, or tries again at once if there is none. */
function probe() {
  if (!socket) return connect();
  if (watchdog || !isOnline) return;
  watchdog = setTimeout(drop, PATIENCE);
  socket.send(JSON.stringify({ id: 0, device: "ping" }));
}

export function start() {
  const probeIfVisible = () => document.hidden || probe();
  document.addEventListener("visibilitychange", probeIfVisible);
  addEventListener("online", probe);
  setInterval(probeIfVisible, HEARTBEAT);
  connect();
}

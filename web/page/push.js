// This device's push subscription, and the tap on a notification.

import { callDevice, on } from "./link.js";
import { preferences, recall, remember } from "./storage.js";

const isSupported =
  "serviceWorker" in navigator && "PushManager" in window && "Notification" in window;
let isOn = false;

export const wantsPush = () => isOn;

/** Why this browser can have no notifications, if it cannot. */
export function obstacle() {
  if (!isSupported)
    return "Notifications need trusted HTTPS and, on an iPhone, the page on the home screen.";
  return Notification.permission === "denied"
    ? "This browser's settings block notifications from here."
    : null;
}

async function subscribe() {
  await navigator.serviceWorker.register("/worker.js");
  const { pushManager } = await navigator.serviceWorker.ready;
  const key = String(await callDevice("push_key"));
  // A subscription belongs to one key, and the daemon has a new one if its devices were lost.
  if (recall("push key", key) !== key) await (await pushManager.getSubscription())?.unsubscribe();
  const subscription = await pushManager.subscribe({
    userVisibleOnly: true,
    applicationServerKey: key,
  });
  const { endpoint = "", keys: { p256dh = "", auth = "" } = {} } = subscription.toJSON();
  await callDevice({ subscribe: { endpoint, p256dh, auth, text: preferences.pushText } });
  remember("push key", key);
  remember("push endpoint", endpoint);
  isOn = true;
}

/** @param {boolean} isWanted */
export async function setPush(isWanted) {
  if (isWanted) {
    if ((await Notification.requestPermission()) !== "granted")
      throw new Error("notifications were not allowed");
    return subscribe();
  }
  await callDevice("unsubscribe");
  isOn = false;
  remember("push endpoint", null);
  await (await currentSubscription())?.unsubscribe();
}

async function currentSubscription() {
  return isSupported
    ? (await navigator.serviceWorker.getRegistration())?.pushManager.getSubscription()
    : null;
}

// A browser may replace or drop a subscription while the page is closed.
on("hello", async ({ push }) => {
  isOn = push;
  const endpoint = recall("push endpoint", "");
  if (!endpoint || obstacle() || Notification.permission !== "granted") return;
  const current = await currentSubscription();
  if (push && current?.endpoint === endpoint) return;
  // The daemon dropped it because the service said that it was gone.
  if (current?.endpoint === endpoint) await current.unsubscribe();
  await subscribe().catch(() => (isOn = false));
});

/** @param {(name: string) => void} open Gets the screen of a notification that was tapped. */
export function onTap(open) {
  navigator.serviceWorker?.addEventListener("message", ({ data }) => open(String(data)));
}

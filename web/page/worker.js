// The service worker. It shows pushes while the page is closed, and caches nothing.

/** @import {Pushed} from "./protocol" */

const worker = /** @type {ServiceWorkerGlobalScope} */ (/** @type {unknown} */ (self));

/** @type {Record<string, string | undefined>} */
const KINDS = { page: "Page", mention: "Mention", question: "Question" };

worker.addEventListener("install", () => worker.skipWaiting());

worker.addEventListener("push", (event) => {
  /** @type {Pushed} */
  const { kind, world, screen, from, text } = event.data?.json() ?? {};
  const name = `${world}/${screen}`;
  const title = `${KINDS[kind] ?? "Alert"}${from ? ` from ${from}` : ""} on ${world}`;
  const options = { body: text ?? "", tag: name, renotify: true, data: name, icon: "/icon.png" };
  event.waitUntil(worker.registration.showNotification(title, options));
});

/** @param {string} name A screen's. */
async function openScreen(name) {
  const pages = await worker.clients.matchAll({ type: "window", includeUncontrolled: true });
  const page = pages.find(({ url }) => new URL(url).pathname === "/");
  if (!page) return worker.clients.openWindow(`/#${encodeURIComponent(name)}`);
  page.postMessage(name);
  return page.focus();
}

worker.addEventListener("notificationclick", (event) => {
  event.notification.close();
  event.waitUntil(openScreen(event.notification.data));
});

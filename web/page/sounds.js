// A world's sounds and music, and the chime for an alert.

/** @import {Media} from "./protocol" */
import { attempt, on } from "./link.js";
import { preferences } from "./storage.js";

const MAX_PLAYING = 16;

/** @type {Set<{media: Media, stop: () => void}>} */
const playing = new Set();
/** @type {AudioContext | undefined} */
let shared;

/** A browser lets a page make a sound only once it has been used. */
function audioContext() {
  if (!navigator.userActivation?.hasBeenActive) return undefined;
  shared ??= new AudioContext();
  shared.resume();
  return shared;
}

const hasRoom = () => preferences.sounds && playing.size < MAX_PLAYING;

/** @param {(media: Media) => boolean} [isMeant] */
export function stopSounds(isMeant = () => true) {
  for (const { media, stop } of playing) if (isMeant(media)) stop();
}

// A server's file is on another site, whose bytes only a media element may have.
on("media", (media) => {
  const { world, id, kind, url } = media;
  // A picture or a film is a link in the transcript, and opens only on the player's word.
  if (!hasRoom() || !["sound", "music"].includes(kind))
    return attempt("media_done", { world, id, ok: true });
  if (kind === "music") stopSounds((other) => other.world === world && other.kind === kind);
  const audio = Object.assign(new Audio(url), { volume: Math.min(media.volume ?? 100, 100) / 100 });
  const entry = { media, stop: () => finish(true) };
  /** @param {boolean} ok */
  const finish = (ok) => {
    audio.pause();
    if (playing.delete(entry)) attempt("media_done", { world, id, ok });
  };
  const play = () => audio.play().catch(() => finish(false));
  let repeats = media.repeat ?? 0;
  audio.onended = () => (repeats-- > 0 ? play() : finish(true));
  audio.onerror = () => finish(false);
  playing.add(entry);
  play();
});

// A route's file is ours to decode, so it can be panned, and looped without a pause.
on("sound", async (media) => {
  const context = hasRoom() ? audioContext() : undefined;
  if (!context) return;
  const source = new AudioBufferSourceNode(context, { loop: !!media.repeat });
  /** @type {{media: Media, stop: () => void}} */
  const entry = { media, stop: () => playing.delete(entry) && source.buffer && source.stop() };
  playing.add(entry);
  const bytes = fetch(media.url).then((answer) => answer.arrayBuffer());
  const buffer = await bytes.then((it) => context.decodeAudioData(it)).catch(() => null);
  if (!buffer || !playing.has(entry)) return playing.delete(entry);
  Object.assign(source, { buffer, onended: () => playing.delete(entry) });
  source
    .connect(new GainNode(context, { gain: (media.volume ?? 100) / 100 }))
    .connect(new StereoPannerNode(context, { pan: (media.pan ?? 0) / 100 }))
    .connect(context.destination);
  source.start(0, 0, buffer.duration * (1 + (media.repeat ?? 0)));
});

on("stop_media", ({ world, kind, id }) =>
  stopSounds(
    (media) => media.world === world && media.kind === kind && (id ?? media.id) === media.id,
  ),
);

on("alert", ({ burst }) => {
  const context = burst || !preferences.chime ? undefined : audioContext();
  if (!context) return;
  const [tone, gain, now] = [context.createOscillator(), context.createGain(), context.currentTime];
  tone.frequency.setValueAtTime(660, now).setValueAtTime(880, now + 0.09);
  gain.gain.setValueAtTime(0.12, now).exponentialRampToValueAtTime(0.001, now + 0.4);
  tone.connect(gain).connect(context.destination);
  tone.start();
  tone.stop(now + 0.4);
});

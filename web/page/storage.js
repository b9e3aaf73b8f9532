// What this browser keeps for itself. A browser may refuse to keep anything, and play goes on.

/**
 * @template T
 * @param {string} key
 * @param {T} fallback
 * @returns {T}
 */
export function recall(key, fallback) {
  try {
    return JSON.parse(localStorage.getItem(key) ?? "null") ?? fallback;
  } catch {
    return fallback;
  }
}

/**
 * @param {string} key
 * @param {unknown} value `null` removes it.
 * @returns {boolean} Whether it was kept.
 */
export function remember(key, value) {
  try {
    if (value === null) localStorage.removeItem(key);
    else localStorage.setItem(key, JSON.stringify(value));
    return true;
  } catch {
    return false;
  }
}

/** A device that is no longer paired keeps nothing that its player wrote. */
export function forgetAll() {
  try {
    localStorage.clear();
  } catch {
    // Then nothing was kept either.
  }
}

const DEFAULTS = {
  timestamps: false,
  announce: "world",
  sounds: true,
  chime: true,
  size: "medium",
};

/** This device's settings. */
export const preferences = { ...DEFAULTS, pushText: true, ...recall("preferences", {}) };

/** @param {Partial<typeof preferences>} changes */
export function prefer(changes) {
  remember("preferences", Object.assign(preferences, changes));
}

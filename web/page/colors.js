// A server's colours, made readable on the dark page and on the light one.

/** @import {Color, Style} from "./protocol" */
/** @typedef {number[]} Rgb */

const BLACK = [0, 0, 0];
const WHITE = [255, 255, 255];
/** The hardest background to read on, of each theme in base.css: that of a line that alerts. */
const PAPER = { dark: [52, 34, 44], light: [252, 233, 238] };
/** WCAG's least contrast for text. */
const CONTRAST = 4.5;
const BASIC =
  "000000 e05561 4fb86f d9a93c 5b8def c678dd 3fb6c4 c8ccd4 7f8694 ff7b86 7ee09a ffd76b 8ab4ff e5a1ff 6fe0ec ffffff";

/**
 * @param {Color} color
 * @returns {Rgb}
 */
function rgbOf(color) {
  if ("rgb" in color) return color.rgb;
  const { index } = color;
  if (index < 16)
    return [0, 2, 4].map((at) => parseInt(BASIC.slice(index * 7 + at).slice(0, 2), 16));
  if (index >= 232) return BLACK.map(() => 8 + (index - 232) * 10);
  const steps = [36, 6, 1].map((unit) => Math.floor((index - 16) / unit) % 6);
  return steps.map((step) => step && 55 + step * 40);
}

/** @param {Rgb} rgb */
function luminance(rgb) {
  const linear = (/** @type {number} */ part) =>
    part <= 10 ? part / 3294.6 : ((part / 255 + 0.055) / 1.055) ** 2.4;
  const [red = 0, green = 0, blue = 0] = rgb.map(linear);
  return 0.2126 * red + 0.7152 * green + 0.0722 * blue;
}

/**
 * @param {Rgb} a
 * @param {Rgb} b
 */
function contrast(a, b) {
  const ratio = (luminance(a) + 0.05) / (luminance(b) + 0.05);
  return Math.max(ratio, 1 / ratio);
}

/** @param {Rgb} paper */
const plainInk = (paper) => (contrast(paper, WHITE) > contrast(paper, BLACK) ? WHITE : BLACK);

/**
 * `ink`, moved towards white or black as far as it takes to be read on `paper`.
 * @param {Rgb} ink
 * @param {Rgb} paper
 */
function readable(ink, paper) {
  const [goal = 0] = plainInk(paper);
  for (let share = 0; share < 1; share += 0.05) {
    const mixed = ink.map((part) => Math.round(part + (goal - part) * share));
    if (contrast(mixed, paper) >= CONTRAST) return mixed;
  }
  return plainInk(paper);
}

/** @param {Rgb} rgb */
const css = (rgb) => `rgb(${rgb.join(" ")})`;

/** @type {Map<string, [string, string]>} */
const inks = new Map();

/**
 * The colour for the dark theme and for the light one.
 * @param {Rgb} ink
 */
function inksFor(ink) {
  if (inks.size > 1000) inks.clear();
  const key = ink.join();
  const known = inks.get(key) ?? [css(readable(ink, PAPER.dark)), css(readable(ink, PAPER.light))];
  inks.set(key, known);
  return known;
}

/**
 * @param {HTMLElement} element
 * @param {Style} style
 */
export function paint(element, style) {
  for (const flag of /** @type {const} */ (["bold", "dim", "italic", "underline", "strike"])) {
    if (style[flag]) element.classList.add(flag);
  }
  const [ink, paper] = style.reverse ? [style.bg, style.fg] : [style.fg, style.bg];
  if (paper) {
    element.style.backgroundColor = css(rgbOf(paper));
    element.style.color = css(ink ? rgbOf(ink) : plainInk(rgbOf(paper)));
  } else if (style.reverse) {
    element.classList.add("reverse");
  } else if (ink && !("index" in ink && [7, 15].includes(ink.index))) {
    // White with no background means the ordinary colour of text, so it is left out above.
    const [onDark, onLight] = inksFor(rgbOf(ink));
    element.classList.add("ink");
    element.style.setProperty("--on-dark", onDark);
    element.style.setProperty("--on-light", onLight);
  }
}

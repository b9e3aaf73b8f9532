// Draws page/icon.png from page/icon.svg. A phone rounds the corners itself, so they are square here.

import { readFileSync } from "node:fs";
import { launch } from "./chromium.js";

const folder = `${import.meta.dirname}/../page`;
const drawing = readFileSync(`${folder}/icon.svg`, "utf8").replace(/ rx="\d+"/, "");
const browser = await launch();
const page = await browser.newPage({ viewport: { width: 512, height: 512 } });
await page.setContent(`<body style="margin: 0; display: grid">${drawing}`);
await page.screenshot({ path: `${folder}/icon.png` });
await browser.close();

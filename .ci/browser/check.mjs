// Opens each HTML file in Chromium, at a phone's width, a laptop's and a page's, and lists its faults.
// Usage: npm ci --prefix .ci/browser && node .ci/browser/check.mjs FILE...
// @ts-check
import { existsSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { launch } from "./chromium.mjs";

const WIDTHS_PX = [390, 1280];
// A4, less the margins.
const PRINTED_PX = 680;

/**
 * Runs in the page.
 * @returns {string[]}
 */
function layoutFaults() {
  // A label's box is taller than its letters, so boxes may touch by this much.
  const SLACK_PX = 1.5;
  const SMALLEST_TEXT_PX = 9;
  const faults = [];
  document.querySelectorAll("details").forEach((details) => (details.open = true));
  const { scrollWidth, clientWidth } = document.documentElement;
  if (scrollWidth > clientWidth) faults.push(`the page overflows by ${scrollWidth - clientWidth} px`);

  for (const svg of document.querySelectorAll("svg")) {
    const frame = svg.getBoundingClientRect();
    if (svg.ownerSVGElement || frame.width === 0) continue;
    const name = svg.closest("[id]")?.id ?? "a drawing";
    const size = (parseFloat(getComputedStyle(svg).fontSize) * frame.width) / svg.viewBox.baseVal.width;
    if (size < SMALLEST_TEXT_PX) faults.push(`${name}: its text is ${size.toFixed(1)} px high`);
    const labels = [...svg.querySelectorAll("text")].map((label) => ({
      text: label.textContent,
      box: label.getBoundingClientRect(),
    }));
    labels.forEach(({ text, box }, index) => {
      const outside = [frame.left - box.left, box.right - frame.right, frame.top - box.top, box.bottom - frame.bottom];
      if (Math.max(...outside) > SLACK_PX) faults.push(`${name}: "${text}" is cut off`);
      for (const other of labels.slice(index + 1)) {
        const across = Math.min(box.right, other.box.right) - Math.max(box.left, other.box.left);
        const down = Math.min(box.bottom, other.box.bottom) - Math.max(box.top, other.box.top);
        if (Math.min(across, down) > SLACK_PX) faults.push(`${name}: "${text}" overlaps "${other.text}"`);
      }
    });
  }
  return faults;
}

/**
 * @param {import("playwright-core").Browser} browser
 * @param {string} file
 * @param {number} width
 * @returns {Promise<string[]>}
 */
async function faultsOf(browser, file, width) {
  const address = pathToFileURL(file).href;
  const page = await browser.newPage({ viewport: { width, height: 900 }, offline: true });
  /** @type {string[]} */
  const faults = [];
  page.on("console", (message) => message.type() === "error" && faults.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => faults.push(`script: ${error.message}`));
  // A report is one file, so even a request for its neighbour is a fault.
  await page.route("**/*", (route) => {
    if (route.request().url() === address) return route.continue();
    faults.push(`request: ${route.request().url()}`);
    return route.abort();
  });
  await page.goto(address);
  faults.push(...(await page.evaluate(layoutFaults)));
  if (width > PRINTED_PX) {
    await page.setViewportSize({ width: PRINTED_PX, height: 900 });
    await page.emulateMedia({ media: "print" });
    const cut = await page.evaluate(() =>
      [...document.querySelectorAll("table")]
        .filter((table) => table.getBoundingClientRect().right > document.documentElement.clientWidth + 1)
        .map((table) => table.closest("[id]")?.id ?? "a table"),
    );
    faults.push(...cut.map((name) => `${name}: it is cut off on paper`));
  }
  await page.close();
  return faults;
}

/**
 * @param {string} message
 * @returns {never}
 */
function refuse(message) {
  console.error(message);
  process.exit(2);
}

const files = process.argv.slice(2);
if (files.length === 0) refuse("usage: node check.mjs FILE...");
for (const file of files) if (!existsSync(file)) refuse(`${file}: no such file`);
const browser = await launch();
for (const file of files) {
  for (const width of WIDTHS_PX) {
    const faults = await faultsOf(browser, file, width);
    for (const line of faults.length > 0 ? faults : ["ok"]) console.log(`${file} at ${width} px: ${line}`);
    if (faults.length > 0) process.exitCode = 1;
  }
}
await browser.close();

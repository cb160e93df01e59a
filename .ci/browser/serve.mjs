// Works the page of `talweg serve claret` in Chromium, as a user would.
// Usage: node .ci/browser/serve.mjs TALWEG [SCREENSHOT.png]
// @ts-check
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { launch } from "./chromium.mjs";

const [talweg, screenshot] = process.argv.slice(2);
const server = spawn(talweg, ["serve", "claret"], { stdio: ["ignore", "pipe", "inherit"] });
const browser = await launch();
try {
  const address = String(await once(server.stdout, "data")).split(" ")[1].trim();
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  page.setDefaultTimeout(120_000);
  /** @param {string} name @param {string} value @returns {Promise<void>} */
  const enter = async (name, value) => {
    await page.fill(`input[name="${name}"]`, value);
    await page.keyboard.press("Enter");
  };
  await page.goto(address);
  await page.frameLocator("#report").locator(".finding").first().waitFor();

  for (const [name, value] of [["costs_eur.2", "80000"], ["inspection_years", "2"]]) {
    const before = await page.textContent("#central tr:last-child td:nth-child(2)");
    const start = Date.now();
    await enter(name, value);
    await page.locator("#command", { hasText: `--set ${name}=${value}` }).waitFor();
    console.log(`The central costs followed ${name} in ${Date.now() - start} ms.`);
    const [, now, old] = await page.locator("#central tr:last-child td").allTextContents();
    assert.equal(old, before);
    assert.notEqual(now, before);
    await page.locator("#report:not(.pending)").waitFor();
  }

  await enter("inspection_years", "-1");
  await page.locator('input[name="inspection_years"] + .error', { hasText: "above zero" }).waitFor();
  if (screenshot) await page.screenshot({ path: screenshot });
} finally {
  await browser.close();
  server.kill();
}

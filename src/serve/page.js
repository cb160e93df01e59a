// The controls of `talweg serve`. All that the server sends is set as text, never as markup.
// @ts-check

/** @typedef {{column: string, rows: [string, string][]}} Central */

const POLL_MS = 250;
/** @type {Record<string, string>} The values that the server has accepted. */
let accepted = {};
/** @type {Central | undefined} */
let previous;
let latestRequest = 0;
/** Changes are sent one after another, so that each builds on the last. */
let queue = Promise.resolve();

/** @param {string} id @returns {HTMLElement} */
const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @param {string} tag @param {...(string | Node)} children @returns {HTMLElement} */
function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

/** @param {Central} central @returns {void} */
function showCentral(central) {
  const before = new Map(previous?.rows);
  /** @param {string} tag @param {string[]} texts @returns {HTMLElement} */
  const row = (tag, texts) => element("tr", ...texts.map((text) => element(tag, text)));
  const rows = central.rows.map(([name, value]) => row("td", [name, value, before.get(name) ?? ""]));
  const heading = row("th", [central.column, "Now", previous ? "Before" : ""]);
  byId("central").replaceChildren(...(rows.length > 0 ? [heading, ...rows] : []));
  previous = central;
}

/** @param {number} request @returns {Promise<void>} */
async function follow(request) {
  const progress = /** @type {HTMLProgressElement} */ (byId("progress"));
  const report = /** @type {HTMLIFrameElement} */ (byId("report"));
  latestRequest = request;
  report.classList.add("pending");
  progress.hidden = false;
  byId("status").textContent = "These are central values only. The intervals and the report are pending.";
  while (request === latestRequest) {
    const { answered, error, done, planned } = await (await fetch("/status")).json();
    if (request === latestRequest && answered >= request) {
      progress.hidden = true;
      byId("status").textContent = error ?? "The report below gives their intervals.";
      report.classList.toggle("pending", error !== null);
      if (error === null) report.src = `/report/report.html?${request}`;
      return;
    }
    progress.value = planned > 0 ? done / planned : 0;
    await new Promise((wake) => setTimeout(wake, POLL_MS));
  }
}

/** @param {Record<string, string>} values @returns {Promise<string>} The error, or nothing. */
async function change(values) {
  const stopped = { error: "talweg does not answer. Is it still running?" };
  const sent = fetch("/change", { method: "POST", body: JSON.stringify(values) });
  const answer = await sent.then((reply) => reply.json()).catch(() => stopped);
  if (answer.error) return answer.error;
  accepted = values;
  showCentral(answer.central);
  byId("command").textContent = answer.command;
  follow(answer.request).catch(() => (byId("status").textContent = stopped.error));
  return "";
}

for (const { name, value, takes } of await (await fetch("/controls")).json()) {
  const input = Object.assign(document.createElement("input"), { name, value, disabled: takes === "nothing" });
  if (input.disabled) input.title = `${value}. This can be changed only with --set.`;
  const error = Object.assign(element("span"), { className: "error" });
  input.addEventListener("change", () => {
    queue = queue.then(async () => {
      error.textContent = await change({ ...accepted, [name]: input.value });
      input.setAttribute("aria-invalid", String(error.textContent !== ""));
    });
  });
  byId("controls").append(element("label", name, input, error));
}
queue = change({}).then((error) => void (error && (byId("status").textContent = error)));

// Fills the report's page from its data. Whatever came from the trace is only ever set as text.
"use strict";

/**
 * @typedef {Record<string, number>} Counts
 * @typedef {[name: number, depth: number, start: number, total: number]} Box
 * @typedef {{name: string, self: number, total: number, calls: number, time: number}} FunctionRow
 * @typedef {object} Data
 * @property {{instructions: number, traps: number, gaps: number, faults: number, bytes: number,
 *             groups: Counts, privileges: Counts, causes: Counts}} statistics
 * @property {{names: string[], boxes: Box[], omitted: number}} flame Callers come first.
 * @property {FunctionRow[]} functions
 * @property {number} function_count
 * @property {boolean} has_time
 * @property {{cause: string, where: string, count: number}[]} traps
 * @property {{hart: number, where: string, reason: string, message: string}[]} gaps
 * @property {{passes: boolean, summary: string, mismatches: string[]} | null} verdict
 */

const ROW_HEIGHT = 20;
const NARROWEST_SHARE = 1 / 2000;
const NARROWEST_LABEL = 1 / 50;

/** @param {string} id */
function byId(id) {
  return /** @type {HTMLElement} */ (document.getElementById(id));
}

const data = /** @type {Data} */ (JSON.parse(byId("data").textContent || ""));
const search = /** @type {HTMLInputElement} */ (byId("search"));
const reset = /** @type {HTMLButtonElement} */ (byId("reset"));
const whole = data.statistics.instructions;

/** @type {Box | null} */
let zoomed = null;

/**
 * @param {HTMLElement} parent
 * @param {string} tag
 */
function add(parent, tag, text = "", className = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  if (className) element.className = className;
  return element;
}

/** @param {number} number */
function withCommas(number) {
  return number.toLocaleString("en-US");
}

/**
 * @param {number} part
 * @param {number} all
 */
function share(part, all) {
  return `${(all > 0 ? (100 * part) / all : 0).toFixed(1)}%`;
}

/**
 * @param {string} section
 * @param {string[]} headings One that starts with "#" is of a column of numbers.
 * @param {(string | number)[][]} rows
 */
function addTable(section, headings, rows) {
  const table = add(add(byId(section), "div", "", "scroll"), "table");
  const classes = headings.map((heading) => (heading.startsWith("#") ? "number" : ""));
  const head = add(add(table, "thead"), "tr");
  headings.forEach((heading, column) => add(head, "th", heading.replace("#", ""), classes[column]));
  const body = add(table, "tbody");
  for (const row of rows) {
    const line = add(body, "tr");
    row.forEach((cell, column) =>
      add(line, "td", typeof cell === "number" ? withCommas(cell) : cell, classes[column]));
  }
  return body;
}

/**
 * @param {string} section
 * @param {string} heading
 * @param {Counts} counts
 * @param {number} all
 */
function addCounts(section, heading, counts, all) {
  const rows = Object.entries(counts).sort((a, b) => b[1] - a[1]);
  addTable(section, [heading, "#Count", "#Share"],
    rows.map(([name, count]) => [name, count, share(count, all)]));
}

/**
 * @param {string} section
 * @param {number} shown
 * @param {number} all
 */
function noteOmissions(section, shown, all) {
  if (shown < all) add(byId(section), "p", `${withCommas(shown)} of ${withCommas(all)} are shown.`, "note");
}

function showSummary() {
  const { traps, gaps, faults, bytes } = data.statistics;
  const cards = [
    ["Instructions", withCommas(whole)],
    ["Functions", withCommas(data.function_count)],
    ["Traps", withCommas(traps)],
    ["Gaps", withCommas(gaps), faults > 0 ? "bad" : ""],
  ];
  if (bytes > 0) cards.push(["Bytes of trace", withCommas(bytes)]);
  if (data.verdict) cards.push(data.verdict.passes ? ["Verification", "Pass", "good"] : ["Verification", "Fail", "bad"]);
  for (const [name, value, className] of cards) {
    const card = add(byId("summary"), "div");
    add(card, "dt", name);
    add(card, "dd", value, className);
  }
}

function showVerdict() {
  if (!data.verdict) return;
  const section = byId("verification");
  section.hidden = false;
  add(section, "pre", data.verdict.summary, data.verdict.passes ? "good" : "bad");
  for (const mismatch of data.verdict.mismatches) add(section, "pre", mismatch.trimEnd(), "mismatch");
}

function showFunctions() {
  const headings = ["Function", "#Self", "#Share", "#Total", "#Share", "#Calls"];
  const body = addTable("functions", data.has_time ? [...headings, "#Self time"] : headings,
    data.functions.map((row) => ["", row.self, share(row.self, whole), row.total,
      share(row.total, whole), row.calls, ...(data.has_time ? [row.time] : [])]));
  data.functions.forEach((row, index) => {
    const cell = /** @type {HTMLElement} */ (body.children[index].firstChild);
    add(cell, "button", row.name).addEventListener("click", () => {
      search.value = row.name;
      drawFlame();
      search.scrollIntoView({ block: "nearest" });
    });
  });
  noteOmissions("functions", data.functions.length, data.function_count);
}

function showIncidents() {
  const { traps, causes, gaps } = data.statistics;
  if (traps > 0) {
    addCounts("traps", "Cause", causes, traps);
    addTable("traps", ["Commonest places", "Cause", "#Count"],
      data.traps.map((trap) => [trap.where, trap.cause, trap.count]));
  } else {
    add(byId("traps"), "p", "The trace marks none.", "note");
  }
  if (gaps > 0) {
    addTable("gaps", ["Place", "#Hart", "Reason", "Message"],
      data.gaps.map((gap) => [gap.where, gap.hart, gap.reason, gap.message]));
    noteOmissions("gaps", data.gaps.length, gaps);
  } else {
    add(byId("gaps"), "p", "None.", "note");
  }
}

/** @param {string} name */
function hueOf(name) {
  let hash = 0;
  for (let index = 0; index < name.length; index++) hash = (hash * 31 + name.charCodeAt(index)) % 9973;
  return 8 + (hash % 44);
}

/** Returns whether each name matches the search, and says how much of the trace that is. */
function findMatches() {
  const wanted = search.value.toLowerCase();
  const matches = data.flame.names.map((name) => wanted !== "" && name.toLowerCase().includes(wanted));
  let covered = 0;
  let end = 0;
  for (const [name, , start, total] of data.flame.boxes) {
    if (!matches[name] || start < end) continue;
    covered += total;
    end = start + total;
  }
  const count = matches.filter(Boolean).length;
  byId("matches").textContent =
    wanted && `${count} ${count === 1 ? "function" : "functions"}, ${share(covered, whole)} of instructions`;
  return matches;
}

function drawFlame() {
  const matches = findMatches();
  const [, zoomDepth, left, width] = zoomed || [0, 0, 0, whole];
  const flame = byId("flame");
  flame.textContent = "";
  let rows = 0;
  for (const box of data.flame.boxes) {
    const [number, depth, start, total] = box;
    const from = Math.max(start, left);
    const shown = (Math.min(start + total, left + width) - from) / width;
    if (!(shown >= NARROWEST_SHARE)) continue;
    const name = data.flame.names[number];
    const element = add(flame, "button", name, "box");
    element.classList.toggle("above", depth < zoomDepth);
    element.classList.toggle("narrow", shown < NARROWEST_LABEL);
    element.classList.toggle("match", matches[number]);
    element.title = `${name}: ${withCommas(total)} instructions, ${share(total, whole)}`;
    element.style.cssText = `left: ${(100 * (from - left)) / width}%; width: ${100 * shown}%;` +
      `top: ${depth * ROW_HEIGHT}px; --hue: ${hueOf(name)}`;
    element.addEventListener("click", () => zoomTo(box));
    element.addEventListener("mouseenter", () => (byId("detail").textContent = element.title));
    rows = Math.max(rows, depth + 1);
  }
  flame.style.height = `${rows * ROW_HEIGHT}px`;
  reset.disabled = zoomed === null;
}

/** @param {Box | null} box */
function zoomTo(box) {
  zoomed = box;
  drawFlame();
}

showSummary();
showVerdict();
showFunctions();
addCounts("mix", "Kind", data.statistics.groups, whole);
addCounts("mix", "Privilege", data.statistics.privileges, whole);
showIncidents();
drawFlame();
byId("detail").textContent = "Callers are above, and widths are instructions. Click a function to zoom." +
  (data.flame.omitted > 0 ? ` The ${withCommas(data.flame.omitted)} narrowest stacks are left out.` : "");
search.addEventListener("input", drawFlame);
reset.addEventListener("click", () => zoomTo(null));

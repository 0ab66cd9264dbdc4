// The tables of errors, switches and tracks, and sorting for every table of the page.

import { amounts, html, meaningOf, short, unfolder } from "./draw.js";
import { concerns } from "./marks.js";
import { WHOLE } from "./footage.js";

const MOST_ERRORS = 100, MOST_TRACKS = 100, MOST_SWITCHES = 1000, ROWS_ON_A_PHONE = 7;
const capital = (word) => word[0].toUpperCase() + word.slice(1);
/** A long id, such as a token of nuScenes, must not push the costs out of view. */
const idCell = (id = "–") => (id.length > 10 ? html("span", { title: id }, short(id, 10)) : id);

/** `columns` gives each title its cells. A click on an item's row calls `visit` with it. */
class Listing {
  constructor(tracker, { title, items, total, columns, visit, isMarked }) {
    Object.assign(this, { tracker, items, isMarked });
    const heads = Object.keys(columns).map((name) =>
      html("th", { scope: "col" }, html("button", { type: "button" }, name))
    );
    this.rows = items.map((item, k) => {
      const row = html(
        "tr",
        { tabindex: 0 },
        Object.values(columns).map((cells) => html("td", {}, cells[k])),
      );
      row.addEventListener("click", () => visit(item));
      row.addEventListener("keydown", (event) => event.key === "Enter" && visit(item));
      return row;
    });
    const table = html("table", {}, html("thead", {}, html("tr", {}, heads)), html("tbody", {}, this.rows));
    const [shown, all] = [items.length, total].map((count) => count.toLocaleString("en"));
    const remark = total > items.length
      ? `${shown} of ${all} rows; tgospa eval --breakdown writes them all.`
      : !total && "None.";
    this.element = html(
      "section",
      { class: "listing" },
      html("h3", {}, title),
      total && html("div", { class: "scroll" }, table),
      items.length > ROWS_ON_A_PHONE &&
        unfolder(`Show ${shown} rows`, () => this.element.classList.add("whole")),
      remark && html("p", { class: "remark" }, remark),
    );
  }

  layOut() {}

  draw({ marks }) {
    if (marks === this.marks) return;
    this.marks = marks;
    const marked = marks.of(this.tracker);
    this.rows.forEach((row, k) => row.classList.toggle("marked", this.isMarked(this.items[k], marked)));
  }
}

export function errorListing(player, tracker) {
  const { footage } = player, items = tracker.errors.slice(0, MOST_ERRORS);
  const ids = (side) => items.map((error) => idCell(tracker[side].ids[error[side]]));
  return new Listing(tracker, {
    title: "Costliest errors",
    items,
    total: tracker.errors.length,
    columns: {
      Cause: items.map(({ cause }) => meaningOf(cause).title),
      Truth: ids("truth"),
      Estimate: ids("estimate"),
      First: items.map(({ first }) => footage.name(first)),
      Last: items.map(({ last }) => footage.name(last)),
      Cost: amounts(items.map(({ cost }) => cost)),
    },
    visit: (error) => player.visitErrors(tracker, [error]),
    isMarked: concerns,
  });
}

export function switchListing(player, tracker) {
  const { footage } = player, items = tracker.switches.slice(0, MOST_SWITCHES);
  const estimates = (end) => items.map((event) => idCell(tracker.estimate.ids[event[end]]));
  const fractional = items.some(({ share }) => share < WHOLE);
  return new Listing(tracker, {
    title: "Switches",
    items,
    total: tracker.switches.length,
    columns: {
      [capital(footage.noun)]: items.map(({ first }) => footage.name(first)),
      Truth: items.map(({ truth }) => idCell(footage.truth.ids[truth])),
      From: estimates("old"),
      To: estimates("estimate"),
      ...(fractional && { Share: amounts(items.map(({ share }) => share)) }),
      Cost: amounts(items.map(({ cost }) => cost)),
    },
    visit: (event) => player.visitErrors(tracker, [event]),
    isMarked: concerns,
  });
}

/** The costliest tracks of the side "truth" or "estimate". */
export function trackListing(player, tracker, side) {
  const { footage } = player, all = tracker[`${side}Tracks`];
  const parts = footage.parts.filter((part) => part !== (side === "truth" ? "false" : "missed"));
  const total = (track) => parts.reduce((sum, part) => sum + track[part], 0);
  const items = [...all].sort((a, b) => total(b) - total(a)).slice(0, MOST_TRACKS);
  const titles = { localisation: "Loc", switching: "Switch", existence: "Exist" };
  const cells = amounts(parts.flatMap((part) => items.map((track) => track[part])).concat(items.map(total)));
  const costs = [...parts, "total"].map((part, k) => [
    titles[part] ?? capital(part),
    cells.slice(k * items.length, (k + 1) * items.length),
  ]);
  return new Listing(tracker, {
    title: `Costliest ${side} tracks`,
    items,
    total: all.length,
    columns: {
      [capital(side)]: items.map((track) => idCell(tracker[side].ids[track[side]])),
      ...Object.fromEntries(costs),
      First: items.map(({ first }) => footage.name(first)),
      Last: items.map(({ last }) => footage.name(last)),
    },
    visit: (track) => player.visit(track.first, [tracker.marksOfTrack(side, track[side])]),
    isMarked: (track, marked) => marked[side].has(track[side]),
  });
}

const collator = new Intl.Collator(undefined, { numeric: true });
const NO_VALUE = /^[-–]?$/, LEADING_NUMBER = /^<?([-+]?\d[\d,]*\.?\d*(?:e[+-]\d+)?)(?![\w.])/;
const WORDS = new Map([["none", -Infinity], ["inf", Infinity], ["-inf", -Infinity]]);

/** As in 1,204, <0.1% and 12.3 (gap 1%). A threshold of none is below all others. */
const amountIn = (text) => WORDS.get(text) ?? parseFloat(LEADING_NUMBER.exec(text)?.[1].replaceAll(",", ""));

/** Cells without a value go last, in either direction. */
export function sortBy(head) {
  const sign = head.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  for (const other of head.parentNode.children) other.removeAttribute("aria-sort");
  head.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  const body = head.closest("table").tBodies[0];
  const all = [...body.rows].map((row) => [row.cells[head.cellIndex].textContent, row]);
  const rows = all.filter(([text]) => !NO_VALUE.test(text)),
    blank = all.filter(([text]) => NO_VALUE.test(text));
  const numeric = rows.every(([text]) => !Number.isNaN(amountIn(text)));
  rows.sort(([a], [b]) => sign * ((numeric && amountIn(a) - amountIn(b)) || collator.compare(a, b)));
  body.append(...[...rows, ...blank].map(([, row]) => row));
}

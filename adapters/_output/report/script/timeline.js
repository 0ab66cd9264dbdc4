// A row for each truth track, coloured by the estimate that holds it. Only the rows in view are drawn.

import { clamp, html, pointer, short, StepAxis, svg, textWidth, unfolder } from "./draw.js";
import { grouped, WHOLE } from "./footage.js";

const ROW = 16, BAR = 13, ROWS_IN_VIEW = 14;

/** Light hues a golden angle apart, so that estimates which follow each other on a track differ. */
const hueOf = (turn) => `hsl(${(200 + 137.508 * turn) % 360} 68% 74%)`;

/** A track's spans, joined where they touch. `above` is the share of the row that others fill over each. */
function stacked(spans) {
  const bars = [];
  let open = [];
  for (const span of spans) {
    open = open.filter((bar) => bar.last + 1 >= span.first);
    const before = open.find((bar) => bar.estimate === span.estimate && bar.share === span.share);
    if (before) {
      before.last = span.last;
      continue;
    }
    let above = 0;
    for (const bar of open.filter(({ last }) => last >= span.first).sort((a, b) => a.above - b.above)) {
      if (above + span.share * WHOLE > bar.above) above = bar.above + bar.share;
    }
    bars.push({ ...span, above: Math.min(above, 1 - span.share) });
    open.push(bars.at(-1));
  }
  return bars;
}

export class Timeline {
  constructor(player, tracker) {
    Object.assign(this, { player, tracker, footage: player.footage });
    const [spans, switches] = [
      grouped(tracker.spans, (span) => span.truth),
      grouped(tracker.switches, (event) => event.truth),
    ];
    this.rows = [...tracker.truth.byTrack].sort(([, a], [, b]) => a[0].first - b[0].first).map((
      [track, stretches],
    ) => (
      { track, stretches, bars: stacked(spans.get(track) ?? []), switches: switches.get(track) ?? [] }
    ));
    const estimates = new Set(this.rows.flatMap(({ bars }) => bars.map((bar) => bar.estimate)));
    this.hues = new Map([...estimates].map((estimate, turn) => [estimate, hueOf(turn)]));
    this.height = ROW * Math.min(this.rows.length, ROWS_IN_VIEW);
    this.drawing = svg("svg", {
      class: "chart timeline",
      height: this.height,
      role: "img",
      "aria-label": "Timeline",
    });
    this.cursor = svg("path", { class: "cursor" });
    this.ruler = svg("svg", { height: 20 });
    const whole = html("div", { style: `height: ${ROW * this.rows.length}px` }, this.drawing);
    this.scroller = html("div", { class: "rows", style: `height: ${this.height}px` }, whole);
    const key = html(
      "p",
      { class: "key" },
      this.rows.length > ROWS_IN_VIEW &&
        html("span", { class: "scrolls" }, `scroll for all ${this.rows.length} tracks`),
      html("span", {}, html("i", { class: "unheld" }), "missed"),
      html("span", {}, html("i", { class: "cut" }), "switch"),
    );
    const head = html("div", { class: "head" }, html("h3", {}, "Which estimate holds each truth track"), key);
    const body = this.rows.length ? [this.scroller, this.ruler] : html("p", { class: "remark" }, "None.");
    const more = this.rows.length > ROWS_IN_VIEW &&
      unfolder(`Show all ${this.rows.length} tracks`, () => this.unfold());
    this.element = html("section", {}, head, body, more);
    this.scroller.addEventListener("scroll", () => {
      // Only the one under the pointer leads, or the two would hold each other back.
      const others = this.scroller.matches(":hover")
        ? player.element.querySelectorAll(".rows:not(:hover)")
        : [];
      for (const other of others) other.scrollTop = this.scroller.scrollTop;
      this.drawRows();
    });
    this.drawing.addEventListener("click", (event) => this.click(...pointer(event, this.drawing)));
  }

  unfold() {
    this.height = ROW * this.rows.length;
    this.drawing.setAttribute("height", this.height);
    this.scroller.style.height = `${this.height}px`;
    this.drawRows();
    this.player.draw();
  }

  click(x, y) {
    const { axis, player, tracker } = this, row = this.rows[Math.floor((y + this.scroller.scrollTop) / ROW)];
    if (!row) return;
    if (x < axis.left) {
      return player.visit(row.stretches[0].first, [tracker.marksOfTrack("truth", row.track)]);
    }
    const away = (event) => Math.abs(axis.x(event.first) - x);
    const [near] = row.switches.filter((event) => away(event) <= 3).sort((a, b) => away(a) - away(b));
    if (near) return player.visitErrors(tracker, row.switches.filter(({ first }) => first === near.first));
    const step = axis.step(x), holding = row.bars.filter(({ first, last }) => first <= step && step <= last);
    player.visit(step, [{ tracker, truths: [row.track], estimates: holding.map((bar) => bar.estimate) }]);
  }

  layOut() {
    this.axis = new StepAxis(this.footage, this.element.clientWidth);
    this.ruler.replaceChildren(...this.axis.labels(0));
    this.drawRows();
  }

  draw({ step, marks }) {
    this.cursor.setAttribute("d", `M${this.axis.x(step + 0.5)} 0V${this.height}`);
    if (marks === this.marks) return;
    this.marks = marks;
    const { truth } = marks.of(this.tracker), top = this.scroller.scrollTop;
    const tops = this.rows.flatMap((row, place) => (truth.has(row.track) ? [ROW * place] : []));
    if (tops.length && !tops.some((y) => top - ROW < y && y < top + this.height)) {
      this.scroller.scrollTop = tops[0] - this.height / 2;
    }
    this.drawRows();
  }

  drawRows() {
    const top = this.scroller.scrollTop, first = Math.max(Math.floor(top / ROW), 0);
    const rows = this.rows.slice(first, first + this.height / ROW + 1);
    this.drawing.replaceChildren(
      ...rows.map((row, k) => this.row(row, ROW * (first + k) - top)),
      this.cursor,
    );
  }

  row({ track, stretches, bars, switches }, y) {
    const { axis, tracker } = this, id = tracker.truth.ids[track];
    const marked = this.marks?.of(tracker).truth.has(track), margin = (ROW - BAR) / 2;
    const across = ({ first, last }) => ({
      x: axis.x(first),
      width: Math.max((last - first + 1) * axis.pitch, 0.75),
    });
    // Of several that end within one pixel, the first is enough.
    const apart = (items) =>
      items.filter((item, k) =>
        !k || item.share < WHOLE || Math.floor(axis.x(item.last)) !== Math.floor(axis.x(items[k - 1].last))
      );
    const held = apart(bars).flatMap((bar) => {
      const { x, width } = across(bar), name = tracker.estimate.ids[bar.estimate], text = short(name, 16);
      const place = { x, width, y: margin + BAR * bar.above, height: BAR * bar.share };
      return [
        svg("rect", { class: "held", ...place, fill: this.hues.get(bar.estimate) }, svg("title", {}, name)),
        bar.share > WHOLE && width > textWidth(text) + 2 &&
        svg("text", { x: x + width / 2, y: ROW - 4, "text-anchor": "middle" }, text),
      ];
    });
    const cuts = new Set(
      switches.map(({ first }) => clamp(Math.round(axis.x(first)), axis.left, axis.width)),
    );
    return svg(
      "g",
      { class: marked ? "row marked" : "row", transform: `translate(0 ${y})`, "data-id": id },
      svg("rect", { class: "band", width: axis.left - 2, height: ROW }),
      svg("text", { x: axis.left - 5, y: ROW - 4, "text-anchor": "end" }, short(id, 7), svg("title", {}, id)),
      apart(stretches).map((stretch) =>
        svg("rect", { class: "unheld", ...across(stretch), y: margin, height: BAR })
      ),
      held,
      marked && svg("path", { class: "rails", d: `M0 0.5H${axis.x(this.footage.count)}V${ROW - 0.5}H0` }),
      svg("path", { class: "cut", d: [...cuts].map((x) => `M${x} 0v${ROW}`).join("") }),
    );
  }
}

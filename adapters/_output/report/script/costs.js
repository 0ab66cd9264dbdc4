// The costs in each step, stacked.

import { greatest, html, indices, pointer, StepAxis, svg, ticks } from "./draw.js";

const CHART_TOP = 12, CHART_BOTTOM = 104;

/** Each part's mean over bins of `size` steps. */
function binned({ costs }, { parts, count }, size) {
  return parts.map((part) => {
    const means = new Float64Array(Math.ceil(count / size));
    costs.step.forEach((step, row) => {
      const bin = Math.floor(step / size);
      means[bin] += costs[part][row] / Math.min(size, count - bin * size);
    });
    return means;
  });
}

export class CostChart {
  constructor(player, tracker) {
    Object.assign(this, { player, tracker, footage: player.footage });
    this.title = html("h3");
    this.drawing = svg("svg", { class: "chart costs", height: CHART_BOTTOM + 20, role: "img" });
    this.cursor = svg("path", { class: "cursor" });
    const key = this.footage.parts.map((part) => html("span", {}, html("i", { class: part }), part));
    const head = html("div", { class: "head" }, this.title, html("p", { class: "key" }, key));
    this.element = html("section", {}, head, this.drawing);
    this.drawing.addEventListener("click", (event) => {
      const step = this.stepAt(pointer(event, this.drawing)[0]);
      const charged = tracker.switches.filter(({ first }) => first === step);
      if (charged.length) player.visitErrors(tracker, charged);
      else player.visit(step, [tracker.marksAt(step)]);
    });
  }

  /** Where steps are too narrow to aim at, the costliest of those under the pointer. */
  stepAt(x) {
    if (this.axis.pitch >= 4) return this.axis.step(x);
    const { costs } = this.tracker, [low, high] = [this.axis.step(x - 2), this.axis.step(x + 2)];
    let best = this.axis.step(x), most = 0;
    costs.step.forEach((step, row) => {
      const cost = low <= step && step <= high &&
        this.footage.parts.reduce((sum, part) => sum + costs[part][row], 0);
      if (cost > most) [best, most] = [step, cost];
    });
    return best;
  }

  layOut() {
    const { footage, tracker } = this, axis = this.axis = new StepAxis(footage, this.element.clientWidth);
    const size = Math.ceil(1 / axis.pitch), bins = indices(Math.ceil(footage.count / size));
    const totals = (means) => bins.map((bin) => means.reduce((sum, part) => sum + part[bin], 0));
    // Trackers side by side share a scale.
    const most = greatest(this.player.shown.flatMap((each) => totals(binned(each, footage, size)))) || 1;
    const y = (cost) => (CHART_BOTTOM - (CHART_BOTTOM - CHART_TOP) * cost / most).toFixed(2);
    const means = binned(tracker, footage, size),
      end = (bin) => axis.x(Math.min((bin + 1) * size, footage.count));
    const areas = footage.parts.map((part, k) => {
      const edge = totals(means.slice(0, k + 1)).map((cost, bin) => `V${y(cost)}H${end(bin).toFixed(2)}`);
      return svg("path", {
        class: part,
        d: `M${axis.left} ${CHART_BOTTOM}${edge.join("")}V${CHART_BOTTOM}z`,
      });
    });
    const rules = ticks(0, most, 3).map((cost) =>
      svg(
        "g",
        { class: "rule" },
        svg("path", { d: `M${axis.left} ${y(cost)}H${axis.x(footage.count)}` }),
        svg(
          "text",
          { x: axis.left - 5, y: y(cost), dy: 4, "text-anchor": "end" },
          String(cost).length > 6 ? cost.toExponential() : String(cost),
        ),
      )
    );
    const places = new Set(tracker.switches.map(({ first }) => Math.round(axis.x(first + 0.5))));
    const flags = svg("path", { class: "switching", d: [...places].map((x) => `M${x} 8l-3-6h6z`).join("") });
    this.title.textContent = `Cost per ${footage.noun === "time" ? "time step" : "frame"}${
      size > 1 ? `, averaged over ${size}` : ""
    }`;
    this.drawing.setAttribute("aria-label", this.title.textContent);
    this.drawing.replaceChildren(
      ...rules,
      ...areas.reverse(),
      flags,
      ...axis.labels(CHART_BOTTOM),
      this.cursor,
    );
  }

  draw({ step }) {
    this.cursor.setAttribute("d", `M${this.axis.x(step + 0.5)} 0V${CHART_BOTTOM}`);
  }
}

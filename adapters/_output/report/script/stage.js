// One tracker's detections in one step, over the frame's image or a grid.

import { html, indices, pointer, svg, ticks } from "./draw.js";
import { labels } from "./labels.js";
import { WHOLE } from "./footage.js";

const TRAIL = 20;
const SYMBOLS = {
  truth: "m-6 0a6 6 0 1 0 12 0a6 6 0 1 0-12 0",
  estimate: "m0-4l4 4l-4 4l-4-4z",
  false: "m-5-5l10 10m0-10l-10 10",
};

const through = (points) => `M${points.map(([x, y]) => `${x.toFixed(1)} ${y.toFixed(1)}`).join("L")}`;
const between = (a, b) => [(a[0] + b[0]) / 2, (a[1] + b[1]) / 2];

function stateOf(side, share) {
  if (share > 1 - WHOLE) return share < WHOLE ? "partly" : "matched";
  return side === "truth" ? "missed" : "false";
}

/** A point's symbol, a box or a mask: crossed out if it is false, and with a line to its front if it has one. */
function outline(kind, side, state, centre, corners, polygons = [corners]) {
  if (kind === "points") return through([centre]) + SYMBOLS[state === "false" ? state : side];
  const [a, b, c, d] = corners, front = kind === "boxes3d" ? through([centre, between(a, b)]) : "";
  const cross = state === "false" ? through([a, c]) + through([b, d]) : "";
  return polygons.map((polygon) => `${through(polygon)}z`).join("") + front + cross;
}

function shape(d, classes, attributes = {}) {
  return svg("g", { class: classes, ...attributes }, svg("path", { class: "halo", d }), svg("path", { d }));
}

/** What the shapes and labels mean. */
export function stageKey({ kind, parts }) {
  const corners = [[24, 2], [24, 14], [2, 14], [2, 2]];
  const entry = (side, state, words) => {
    const drawn = shape(outline(kind, side, state, [13, 8], corners), `shape ${side} ${state}`);
    return html("span", {}, svg("svg", { class: kind, width: 26, height: 16 }, drawn), words);
  };
  return html(
    "p",
    { class: "key" },
    entry("truth", "matched", "truth"),
    entry("estimate", "matched", "its estimate"),
    entry("truth", "missed", "missed truth"),
    entry("estimate", "false", "false estimate"),
    html("span", {}, html("i", { class: "switching" }), "switch"),
    parts.includes("existence") && html("span", {}, "r: probability of existence"),
  );
}

export class Stage {
  constructor(player, tracker) {
    Object.assign(this, { player, tracker, footage: player.footage, camera: player.camera });
    this.canvas = html("canvas", { hidden: "" });
    this.backdrop = html("div", { class: "backdrop" }, this.canvas);
    this.drawing = svg("svg", { class: this.footage.kind, role: "img", "aria-label": "The detections" });
    this.view = html("div", { class: "view" }, this.backdrop, this.drawing);
    this.counts = html("p", { class: "counts" });
    this.element = html("div", { class: "stage" }, this.view, this.counts);
    this.listen();
  }

  /** A drag moves the view, and a click marks a track. */
  listen() {
    let grip, dragged;
    this.view.addEventListener("pointerdown", (event) => {
      [grip, dragged] = [pointer(event, this.view), false];
    });
    this.view.addEventListener("pointermove", (event) => {
      const here = pointer(event, this.view);
      if (!grip || !event.buttons || this.camera.zoom <= 1) return;
      if (!dragged && Math.hypot(here[0] - grip[0], here[1] - grip[1]) < 4) return;
      this.view.setPointerCapture(event.pointerId);
      const [from, to] = [grip, here].map(this.projection.from);
      this.camera.centre = this.camera.centre.map((place, axis) => place + from[axis] - to[axis]);
      [grip, dragged] = [here, true];
      this.player.draw();
    });
    this.view.addEventListener("click", (event) => {
      const { side, track } = event.target.closest("[data-side]")?.dataset ?? {};
      if (!dragged) this.player.mark(side ? [this.tracker.marksOfTrack(side, Number(track))] : []);
      grip = undefined;
    });
  }

  layOut() {
    this.view.style.aspectRatio = this.camera.aspect;
    [this.width, this.height] = [this.view.clientWidth, this.view.clientHeight];
  }

  draw({ step, picture, marks, ids }) {
    this.projection = this.camera.projection(this.width, this.height);
    this.view.classList.toggle("zoomed", this.camera.zoom > 1);
    this.view.classList.toggle("pictured", Boolean(picture));
    const now = this.tracker.at(step), marked = marks.of(this.tracker);
    const all = [
      ...now.truths.map((detection) => this.placed("truth", detection, step, marked)),
      ...now.estimates.map((detection) => this.placed("estimate", detection, step, marked)),
    ];
    const links = now.matches.map(({ truth, estimate }) => through([truth.centre, estimate.centre]));
    this.drawing.classList.toggle("outlined", Boolean(this.tracker.truth.outlines));
    this.drawing.classList.toggle("marking", all.some((detection) => detection.marked));
    this.drawing.replaceChildren(
      svg("g", {}, this.footage.kind === "boxes" ? [] : this.grid()),
      svg("g", {}, this.footage.kind === "points" ? all.map((detection) => this.trail(detection, step)) : []),
      svg("path", { class: "link", d: this.footage.kind === "boxes" ? "" : links.join("") }),
      // The small over the large, so that each can be clicked.
      svg("g", {}, all.sort((a, b) => b.area - a.area).map((detection) => this.detection(detection))),
      svg("g", {}, labels(now, this, ids)),
    );
    this.showPicture(picture);
    this.count(
      now,
      all.filter((detection) => !detection.visible).length,
      !picture && this.player.pictures?.lack,
    );
  }

  /** Adds to a detection where and how it is drawn. */
  placed(side, detection, step, marked) {
    const { kind } = this.footage, { row, track, share } = detection, rows = this.tracker[side];
    const centre = this.projection.to(this.camera.place(rows, row, step));
    const corners = kind === "points"
      ? [-7, 7].map((reach) => centre.map((place) => place + reach))
      : this.camera.corners(rows, row).map(this.projection.to);
    const [xs, ys] = [0, 1].map((axis) => corners.map((corner) => corner[axis]));
    const [left, top, right, bottom] = [Math.min(...xs), Math.min(...ys), Math.max(...xs), Math.max(...ys)];
    return Object.assign(detection, { side, centre, corners, left, top, right, bottom }, {
      id: rows.ids[track],
      state: stateOf(side, share),
      marked: marked[side].has(track),
      area: (right - left) * (bottom - top),
      visible: right >= 0 && left <= this.width && bottom >= 0 && top <= this.height,
    });
  }

  detection({ side, state, centre, corners, marked, track, id, row }) {
    const rows = this.tracker[side];
    const polygons = rows.outlines && rows.polygons(row).map((polygon) => polygon.map(this.projection.to));
    const d = outline(this.footage.kind, side, state, centre, corners, polygons);
    const data = { "data-side": side, "data-track": track, "data-id": id, "data-state": state };
    return shape(d, `shape ${side} ${state}${marked ? " marked" : ""}`, data);
  }

  trail({ side, row, age, marked }, step) {
    const places = indices(Math.min(age, this.camera.line ? 5 * TRAIL : TRAIL) + 1)
      .map((back) => this.projection.to(this.camera.place(this.tracker[side], row - back, step - back)));
    return svg("path", { class: `trail ${side}${marked ? " marked" : ""}`, d: through(places) });
  }

  grid() {
    const { to, from } = this.projection, { line, axes } = this.camera, { footage, width, height } = this;
    const [left, top] = from([0, 0]), [right, bottom] = from([width, height]), first = footage.first ?? 0;
    const xs = line
      ? ticks(
        Math.max(left, 0) + first,
        Math.min(right, footage.count - 1) + first,
        width / (footage.longestName + 50),
        1,
      )
        .map((tick) => [tick - first, footage.name(tick - first)])
      : ticks(left, right, width / 90).map((tick) => [tick, String(tick)]);
    const names = footage.kind === "boxes3d" ? ["x", "y"] : axes.map((axis) => footage.axes[axis]);
    const [across, up] = line ? [footage.noun, footage.axes[0]] : names;
    const rule = (d, x, y, text) =>
      svg("g", { class: "rule" }, svg("path", { d }), svg("text", { x, y }, text));
    return [
      ...xs.map(([tick, text]) => [to([tick, 0])[0], text])
        .map(([x, text]) => rule(`M${x} 0V${height}`, x + 3, height - 4, x > 40 ? text : "")),
      ...ticks(bottom, top, height / 60).map((tick) => [to([0, tick])[1], String(tick)])
        .map(([y, text]) => rule(`M0 ${y}H${width}`, 4, y - 3, y > 14 ? text : "")),
      svg("text", { class: "axes", x: width - 6, y: 14 }, `${across} →   ${up} ↑`),
    ];
  }

  /** The picture if there is one, and in any case where its edges are. */
  showPicture(picture) {
    if (!this.camera.size) return;
    const [left, top] = this.projection.to([0, 0]), [right, bottom] = this.projection.to(this.camera.size);
    const place = { left, top, width: right - left, height: bottom - top };
    for (const [name, pixels] of Object.entries(place)) this.backdrop.style[name] = `${pixels}px`;
    if (picture === this.picture) return;
    this.picture = picture;
    this.canvas.hidden = !picture;
    if (!picture) return;
    Object.assign(this.canvas, { width: picture.width, height: picture.height });
    this.canvas.getContext("2d").drawImage(picture, 0, 0);
  }

  count({ truths, estimates, matches, switches }, hidden, lack) {
    const matched = matches.reduce((sum, { share }) => sum + share, 0);
    const counts = { matched, missed: truths.length - matched, false: estimates.length - matched };
    const { truth, estimate } = this.tracker;
    const moves = switches.map((event) =>
      `switch of ${truth.ids[event.truth]} from ${estimate.ids[event.old] ?? "none"} to ${
        estimate.ids[event.estimate] ?? "none"
      }`
    );
    this.counts.textContent = [
      ...Object.entries(counts).map(([name, count]) => `${Number(count.toFixed(2)) || 0} ${name}`),
      hidden && `${hidden} out of view`,
      lack,
      ...moves,
    ].filter(Boolean).join(" · ");
    this.counts.title = this.counts.textContent;
  }
}

// What part of the footage the stages show, and each detection's outline in it.

import { clamp } from "./draw.js";

const LEAST_ZOOM = 1 / 4, MOST_ZOOM = 2 ** 16;
const FILLED = 0.8; // of a stage, by what must be in view, which leaves room for labels

export class Camera {
  constructor(footage) {
    this.footage = footage;
    this.line = footage.kind === "points" && footage.axes.length === 1; // drawn against the steps
    this.hasChoice = footage.kind === "points" && footage.axes.length > 2;
    this.size = footage.size;
    this.stretch = 1;
    this.look([0, 1]);
  }

  /** Shows everything, along two of the points' coordinates. */
  look(axes) {
    this.axes = axes;
    const [left, top, right, bottom] = this.size ? [0, 0, ...this.size] : this.bounds();
    this.extent = [right - left, bottom - top];
    this.middle = [(left + right) / 2, (top + bottom) / 2];
    this.centre = this.middle;
    this.zoom = 1;
  }

  /** Takes from the first picture what the files left open: the image's size, or at least its proportions. */
  adopt({ width, height }) {
    if (this.footage.isNominal) this.stretch = (height / width) * (this.size[0] / this.size[1]);
    this.hasAdopted = true;
    if (this.size) return;
    this.size = [width, height];
    this.look(this.axes);
  }

  bounds() {
    const { kind, truth, trackers, count } = this.footage,
      low = [Infinity, Infinity],
      high = [-Infinity, -Infinity];
    for (const { states } of [truth, ...trackers.map((tracker) => tracker.estimate)]) {
      for (const axis of [0, 1]) {
        const places = states[this.line ? 0 : this.axes[axis]];
        for (let row = 0; row < places.length; row++) {
          const reach = kind === "boxes3d" ? Math.max(states[2][row], states[3][row]) / 2 : 0;
          low[axis] = Math.min(low[axis], places[row] - reach);
          high[axis] = Math.max(high[axis], places[row] + (kind === "boxes" ? states[2 + axis][row] : reach));
        }
      }
    }
    if (this.line) [low[0], high[0]] = [-0.5, count - 0.5];
    const sizes = [high[0] - low[0], high[1] - low[1]];
    // A point that stands still has no extent, and its margin must not vanish in rounding.
    const [dx, dy] = sizes.map((size, axis) =>
      Math.max(0.07 * (size || (this.line ? 0 : Math.max(...sizes)) || 10), 1e-12 * Math.abs(low[axis]))
    );
    return low[1] > high[1] ? [0, 0, 1, 1] : [low[0] - dx, low[1] - dy, high[0] + dx, high[1] + dy];
  }

  /** The width over the height that suits a stage. */
  get aspect() {
    return this.line ? 2.4 : clamp(this.extent[0] / this.extent[1] / this.stretch, 1.2, this.size ? 4 : 2.4);
  }

  /** Centres on the nearest detection, so that zooming in does not end in empty space. */
  approach(trackers, step) {
    const places = [this.footage.truth, ...trackers.map((tracker) => tracker.estimate)]
      .flatMap((side) => [...side.at(step).values()].map(({ row }) => this.place(side, row, step)));
    const away = (place) =>
      Math.hypot(...place.map((x, axis) => (x - this.centre[axis]) / this.extent[axis]));
    this.centre = places.sort((a, b) => away(a) - away(b))[0] ?? this.centre;
  }

  /** The middle of some detections, each a side and a row, and the greatest zoom that has them all in view. */
  around(detections, step, { width, height }) {
    const points = detections.flatMap(([side, row]) =>
      this.footage.kind === "points" ? [this.place(side, row, step)] : this.corners(side, row)
    );
    const ranges = [0, 1].map((axis) => points.map((point) => point[axis]))
      .map((places) => [Math.min(...places), Math.max(...places)]);
    const scales = this.scales(width, height).map((scale) => Math.abs(scale) / this.zoom);
    const fits = ranges.map(([low, high], axis) =>
      FILLED * [width, height][axis] / ((high - low) * scales[axis])
    );
    return { middle: ranges.map(([low, high]) => (low + high) / 2), zoom: Math.min(...fits) };
  }

  zoomBy(factor) {
    this.zoom = clamp(this.zoom * factor, LEAST_ZOOM, MOST_ZOOM);
    if (this.zoom <= 1) this.centre = this.middle;
  }

  /** Pixels per unit. An image's y points down, and every other y up. */
  scales(width, height) {
    const fits = [width / this.extent[0], height / this.extent[1] / this.stretch].map((fit) =>
      fit * this.zoom
    );
    const [x, y] = this.line ? fits : fits.fill(Math.min(...fits));
    return [x, this.footage.kind === "boxes" ? y * this.stretch : -y];
  }

  /** From the footage to a stage's pixels, and back. */
  projection(width, height) {
    const [sx, sy] = this.scales(width, height), [cx, cy] = this.centre;
    return {
      to: ([x, y]) => [width / 2 + (x - cx) * sx, height / 2 + (y - cy) * sy],
      from: ([x, y]) => [cx + (x - width / 2) / sx, cy + (y - height / 2) / sy],
    };
  }

  place({ states }, row, step) {
    if (this.line) return [step, states[0][row]];
    const [x, y] = this.axes.map((axis) => states[axis][row]);
    return this.footage.kind === "boxes" ? [x + states[2][row] / 2, y + states[3][row] / 2] : [x, y];
  }

  /** A box's corners. Those of a 3D box start with its two in front. */
  corners(side, row) {
    const [x, y] = this.place(side, row),
      [length, width, turn] = [2, 3, 4].map((k) => side.states[k]?.[row] ?? 0);
    const cos = Math.cos(turn) / 2, sin = Math.sin(turn) / 2;
    return [[1, -1], [1, 1], [-1, 1], [-1, -1]].map(([along, across]) => [
      x + along * length * cos - across * width * sin,
      y + along * length * sin + across * width * cos,
    ]);
  }
}

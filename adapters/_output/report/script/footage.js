// One sequence and class, as footage.py describes it. Steps and tracks are numbers from 0; -1 is no track.

import { clamp, greatest, indices, textWidth, ticks } from "./draw.js";

/** Shares above this are whole, but for rounding. */
export const WHOLE = 1 - 1e-6;

/** A table of columns as a list of rows. */
function records(table) {
  const columns = Object.entries(table);
  return indices(columns[0][1].length).map((row) =>
    Object.fromEntries(columns.map(([name, column]) => [name, column[row]]))
  );
}

export function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    const key = keyOf(item);
    if (groups.has(key)) groups.get(key).push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

/** Where each of some runs begins, from their lengths, and where the last ends. */
function starts(lengths) {
  const found = new Float64Array(lengths.length + 1);
  lengths.forEach((length, k) => (found[k + 1] = found[k] + length));
  return found;
}

/** The truth, or a tracker's estimates. */
class Side {
  constructor({ ids, stretches, states, probability, outlines }) {
    Object.assign(this, { ids, states, probability, stretches: records(stretches) });
    let row = 0;
    for (const stretch of this.stretches) {
      stretch.row = row;
      row += stretch.last - stretch.first + 1;
    }
    this.byTrack = grouped(this.stretches, (stretch) => stretch.track);
    this.outlines = outlines &&
      { ...outlines, polygons: starts(outlines.polygons), corners: starts(outlines.corners) };
  }

  /** A mask's parts and holes, each a list of corners. */
  polygons(row) {
    const { polygons, corners, x, y } = this.outlines;
    const run = (firsts, k) => indices(firsts[k + 1] - firsts[k]).map((place) => firsts[k] + place);
    return run(polygons, row).map((polygon) => run(corners, polygon).map((k) => [x[k], y[k]]));
  }

  /** A track's row in a step, or undefined. */
  row(track, step) {
    const stretch = this.byTrack.get(track)?.find(({ first, last }) => first <= step && step <= last);
    return stretch && stretch.row + step - stretch.first;
  }

  has(track, step) {
    return this.row(track, step) !== undefined;
  }

  /** The detections, by track. `age` is the number of steps before this one that follow without a gap. */
  at(step) {
    const found = new Map();
    for (const { track, first, last, row } of this.stretches) {
      if (first <= step && step <= last) {
        found.set(track, { track, row: row + step - first, age: step - first });
      }
    }
    return found;
  }
}

/** An error that is both missed and false, such as a drift, comes as two rows. The costliest go first. */
function joinedErrors(table, causes, parts) {
  const keyOf = (row) => [row.cause, row.truth, row.estimate, row.old, row.first, row.last].join();
  return [...grouped(records(table), keyOf).values()].map((rows) => ({
    ...rows[0],
    cause: causes[rows[0].cause],
    parts: rows.map(({ part }) => parts[part]),
    isSwitch: parts[rows[0].part] === "switching",
    cost: rows.reduce((sum, { cost }) => sum + cost, 0),
    seen: { first: rows[0].first, last: rows[0].last },
  })).sort((a, b) => b.cost - a.cost);
}

/**
 * An error lasts from its `first` step to its `last`, and shows in those of `seen`. The two differ only for a
 * switch, which the plan may charge anywhere between two matches, even where none of its tracks is present.
 */
class TrackerOutput {
  constructor(data, { truth, causes, parts }) {
    Object.assign(this, { name: data.name, value: data.value, costs: data.costs, truth });
    this.estimate = new Side(data.estimate);
    this.truthTracks = records(data.truthTracks);
    this.estimateTracks = records(data.estimateTracks);
    this.spans = records(data.spans);
    this.errors = joinedErrors(data.errors, causes, parts);
    this.imprecisions = joinedErrors(data.imprecisions, causes, parts);
    this.switches = this.errors.filter(({ isSwitch }) => isSwitch)
      .sort((a, b) => a.first - b.first || a.truth - b.truth);
    const spansOf = grouped(this.spans, (span) => span.truth);
    for (const event of this.switches) {
      const step = this.stepShowing(event, spansOf.get(event.truth) ?? []);
      event.seen = { first: step, last: step };
    }
    this.switchesSeen = grouped(this.switches, ({ seen }) => seen.first);
  }

  /** Where the truth first meets its new estimate. Without one, where it is left, or last has the old one. */
  stepShowing({ truth, old, estimate, first: step }, spans) {
    const after = spans.find((span) => span.estimate === estimate && span.last >= step);
    if (after) return Math.max(after.first, step);
    if (this.truth.has(truth, step) && this.estimate.has(old, step)) return step;
    const before = spans.findLast((span) => span.estimate === old && span.first < step);
    if (before) return Math.min(before.last, step - 1);
    const present = this.truth.byTrack.get(truth).map(({ first, last }) => clamp(step, first, last));
    return present.sort((a, b) => Math.abs(a - step) - Math.abs(b - step))[0];
  }

  /** Each detection with its `share` that is matched and its error's `cause`; the matches; the switches. */
  at(step) {
    const truths = this.truth.at(step), estimates = this.estimate.at(step), matches = [];
    for (const detection of [...truths.values(), ...estimates.values()]) detection.share = 0;
    for (const span of this.spans) {
      if (span.first > step || step > span.last) continue;
      const match = {
        truth: truths.get(span.truth),
        estimate: estimates.get(span.estimate),
        share: span.share,
      };
      if (!match.truth) continue; // a time that only another tracker has
      match.truth.share += span.share;
      match.estimate.share += span.share;
      matches.push(match);
    }
    for (const { parts, truth, estimate, cause } of this.errorsAt(step)) {
      if (parts.includes("missed") && truths.has(truth)) truths.get(truth).cause = cause;
      if (parts.includes("false") && estimates.has(estimate)) estimates.get(estimate).cause = cause;
    }
    const switches = this.switchesSeen.get(step) ?? [];
    return { truths: [...truths.values()], estimates: [...estimates.values()], matches, switches };
  }

  errorsAt(step) {
    return this.errors.filter(({ seen }) => seen.first <= step && step <= seen.last);
  }

  /** Some errors, with their tracks. */
  marksOf(errors) {
    const tracks = (...names) =>
      errors.flatMap((error) => names.map((name) => error[name])).filter((track) => track >= 0);
    return { tracker: this, errors, truths: tracks("truth"), estimates: tracks("old", "estimate") };
  }

  /** The tracks that are missed or false in a step. */
  marksAt(step) {
    const { truths, estimates } = this.at(step);
    const unmatched = (side) => side.filter(({ share }) => share < WHOLE).map(({ track }) => track);
    return { tracker: this, truths: unmatched(truths), estimates: unmatched(estimates) };
  }

  /** A track of the side "truth" or "estimate", with all that it is ever matched to. */
  marksOfTrack(side, track) {
    const spans = this.spans.filter((span) => span[side] === track);
    const tracks = (name) => (name === side ? [track] : spans.map((span) => span[name]));
    return { tracker: this, truths: tracks("truth"), estimates: tracks("estimate") };
  }
}

export class Footage {
  constructor(data) {
    const { kind, playback, size, isNominal, axes, parts, causes, images, video } = data;
    Object.assign(this, { kind, playback, size, isNominal, axes, parts, causes, images, video }, data.steps);
    this.truth = new Side(data.truth);
    this.trackers = data.trackers.map((tracker) => new TrackerOutput(tracker, this));
    this.longestName = greatest((this.names ?? [this.name(0), this.name(this.count - 1)]).map(textWidth));
  }

  /** A step's frame number or time. */
  name(step) {
    return this.names ? this.names[step] : String(this.first + step);
  }

  /** The step of this name, or -1. */
  stepOf(name) {
    const step = this.names ? this.names.indexOf(name) : Number(name) - this.first;
    return Number.isInteger(step) && step < this.count ? Math.max(step, -1) : -1;
  }

  /** The steps to label on an axis of so many pixels. */
  ticks(width) {
    const first = this.first ?? 0, most = width / (this.longestName + 50);
    return ticks(first, first + this.count - 1, most, 1).map((tick) => tick - first);
  }
}

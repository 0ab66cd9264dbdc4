// One sequence and class, as footage.py describes it. Steps and tracks are numbers from 0; -1 is no track.

import { greatest, indices, textWidth, ticks } from "./draw.js";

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

/** The truth, or a tracker's estimates. */
class Side {
  constructor({ ids, stretches, states, probability }) {
    Object.assign(this, { ids, states, probability, stretches: records(stretches) });
    let row = 0;
    for (const stretch of this.stretches) {
      stretch.row = row;
      row += stretch.last - stretch.first + 1;
    }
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

class TrackerOutput {
  constructor(data, { truth, causes, parts }) {
    Object.assign(this, { name: data.name, value: data.value, costs: data.costs, truth });
    this.estimate = new Side(data.estimate);
    this.truthTracks = records(data.truthTracks);
    this.estimateTracks = records(data.estimateTracks);
    this.spans = records(data.spans);
    this.switches = records(data.switches);
    this.errors = records(data.errors) // the costliest first
      .map((error) => ({ ...error, cause: causes[error.cause], part: parts[error.part] }));
    this.switchesAt = grouped(this.switches, (event) => event.step);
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
    for (const { part, truth, estimate, cause } of this.errorsAt(step)) {
      const detection = part === "missed" ? truths.get(truth) : part === "false" && estimates.get(estimate);
      if (detection) detection.cause = cause;
    }
    const switches = this.switchesAt.get(step) ?? [];
    return { truths: [...truths.values()], estimates: [...estimates.values()], matches, switches };
  }

  errorsAt(step) {
    return this.errors.filter(({ first, last }) => first <= step && step <= last);
  }

  marksOfError({ truth, old, estimate }) {
    const [truths, estimates] = [[truth], [old, estimate]].map((tracks) =>
      tracks.filter((track) => track >= 0)
    );
    return { tracker: this, truths, estimates };
  }

  /** The tracks of some switches. */
  marksOf(switches) {
    const estimates = switches.flatMap((event) => [event.old, event.new]).filter((track) => track >= 0);
    return { tracker: this, truths: switches.map((event) => event.truth), estimates };
  }

  /** The tracks that switch in a step, or else those that are missed or false in it. */
  marksAt(step) {
    const { truths, estimates, switches } = this.at(step);
    const unmatched = (side) => side.filter(({ share }) => share < WHOLE).map(({ track }) => track);
    if (switches.length) return this.marksOf(switches);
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
    const { kind, playback, size, axes, parts, causes, images } = data;
    Object.assign(this, { kind, playback, size, axes, parts, causes, images }, data.steps);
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

  image(step) {
    const { prefix, digits, suffix } = this.images;
    return prefix + this.name(step).padStart(digits, "0") + suffix;
  }
}

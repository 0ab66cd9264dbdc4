// The marked tracks. A truth is marked for every tracker, and an estimate only for its own.

const MOST_NAMED = 8;

/** Whether every track of an error is among one tracker's marked tracks. */
export function concerns({ truth, estimate, old }, marked) {
  return (truth < 0 || marked.truth.has(truth)) &&
    [estimate, old].every((track) => track < 0 || marked.estimate.has(track));
}

export class Marks {
  /** Each group has a `tracker`, lists of `truths` and `estimates`, and perhaps the `errors` that are meant. */
  constructor(groups) {
    this.groups = groups;
    this.truth = new Set(groups.flatMap((group) => group.truths));
  }

  of(tracker) {
    const own = this.groups.filter((group) => group.tracker === tracker);
    return { truth: this.truth, estimate: new Set(own.flatMap((group) => group.estimates)) };
  }

  /** Their ids, for the trackers that are shown; empty if there are none. */
  describe(trackers) {
    const named = (noun, tracks, { ids }) => {
      const names = [...tracks].map((track) => ids[track]), more = names.length - MOST_NAMED;
      return names.length &&
        `${noun} ${names.slice(0, MOST_NAMED).join(", ")}${more > 0 ? ` and ${more} more` : ""}`;
    };
    const estimates = trackers.map((tracker) =>
      named(trackers.length > 1 ? tracker.name : "estimate", this.of(tracker).estimate, tracker.estimate)
    );
    return [named("truth", this.truth, trackers[0].truth), ...estimates].filter(Boolean).join("; ");
  }

  /** The errors that are meant and show in a step, each with its tracker. */
  namedAt(step) {
    return this.groups.flatMap(({ tracker, errors = [] }) =>
      errors.filter(({ seen }) => seen.first <= step && step <= seen.last).map((error) => ({
        tracker,
        error,
      }))
    );
  }

  /** What the caption tells: those, or else each tracker's costliest error of the marked tracks. */
  toldAt(trackers, step) {
    const named = this.namedAt(step);
    if (named.length) return named;
    return trackers.flatMap((tracker) => {
      const marked = this.of(tracker), error = tracker.errorsAt(step).find((each) => concerns(each, marked));
      return error ? [{ tracker, error }] : [];
    });
  }

  /** The side and row of each detection to keep in view: those of the errors meant, or else the first. */
  presentAt(step) {
    const named = this.namedAt(step).map(({ tracker, error }) => tracker.marksOf([error]));
    const present = (named.length ? named : this.groups).flatMap(({ tracker, truths, estimates }) =>
      [[tracker.truth, truths], [tracker.estimate, estimates]]
        .flatMap(([side, tracks]) => tracks.map((track) => [side, side.row(track, step)]))
    ).filter(([, row]) => row !== undefined);
    return named.length ? present : present.slice(0, 1);
  }
}

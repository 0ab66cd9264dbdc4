// The marked tracks. A truth is marked for every tracker, and an estimate only for its own.

const MOST_NAMED = 8;

/** Whether every track of an error is among one tracker's marked tracks. */
export function concerns({ truth, estimate, old }, marked) {
  return (truth < 0 || marked.truth.has(truth)) &&
    [estimate, old].every((track) => track < 0 || marked.estimate.has(track));
}

export class Marks {
  /** Each group has a `tracker`, and lists of `truths` and `estimates`. */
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

  /** The costliest error of the marked tracks in a step. */
  errorAt(trackers, step) {
    const errors = trackers.flatMap((tracker) => {
      const marked = this.of(tracker), chosen = this.groups.some((group) => group.tracker === tracker);
      return chosen ? tracker.errorsAt(step).filter((error) => concerns(error, marked)) : [];
    });
    return errors.sort((a, b) => b.cost - a.cost)[0];
  }

  /** The side and row of the first that is present in a step. */
  firstAt(step) {
    for (const { tracker, truths, estimates } of this.groups) {
      for (const [side, tracks] of [[tracker.truth, truths], [tracker.estimate, estimates]]) {
        const present = side.at(step), track = tracks.find((each) => present.has(each));
        if (track !== undefined) return [side, present.get(track).row];
      }
    }
  }
}

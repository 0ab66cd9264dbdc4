// The part of the page's address after #, which says where the player stands. links.py writes these too.

/** The fields are sequence, class, frame and tracker, and truth, estimate or baseline for each marked track. */
export const fieldsOf = (address) => new URLSearchParams(address.slice(1));

const estimatesField = (tracker, shown) => (tracker === shown.at(-1) ? "estimate" : "baseline");

/** The costliest of the clips that the fields allow. */
export function clipFor(fields, clips) {
  const fits = ({ dataset }) =>
    ["sequence", "class"].every((name) => !fields.has(name) || fields.get(name) === dataset[name]);
  return clips.filter(fits).sort((a, b) => b.dataset.cost - a.dataset.cost)[0];
}

/** The step, which is -1 for an unknown frame, and the tracks to mark. With no frame, the worst moment. */
export function placeFor(fields, { footage, shown }) {
  if (!fields.has("frame")) {
    const worst = shown.flatMap((tracker) => tracker.errors.slice(0, 1).map((error) => ({ tracker, error })));
    const { tracker, error } = worst.sort((a, b) => b.error.cost - a.error.cost)[0] ?? {};
    return error ? [error.first, [tracker.marksOfError(error)]] : [0, []];
  }
  const tracks = (name, { ids }) =>
    fields.getAll(name).map((id) => ids.indexOf(id)).filter((track) => track >= 0);
  const groups = shown.map((tracker) => ({
    tracker,
    truths: tracks("truth", footage.truth),
    estimates: tracks(estimatesField(tracker, shown), tracker.estimate),
  }));
  return [footage.stepOf(fields.get("frame")), groups];
}

export function addressOf({ dataset }, player) {
  const fields = new URLSearchParams({ sequence: dataset.sequence });
  if (dataset.class !== undefined) fields.set("class", dataset.class);
  if (player) {
    const { footage, shown, marks, step } = player;
    fields.set("frame", footage.name(step));
    if (shown.length > 1) fields.set("tracker", shown[1].name);
    for (const track of marks.truth) fields.append("truth", footage.truth.ids[track]);
    for (const tracker of shown) {
      for (const track of marks.of(tracker).estimate) {
        fields.append(estimatesField(tracker, shown), tracker.estimate.ids[track]);
      }
    }
  }
  return `#${fields}`;
}

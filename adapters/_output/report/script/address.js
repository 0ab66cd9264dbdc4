// The part of the page's address after #, which says where the player stands. links.py writes these too.

/** The fields are sequence, class, frame and tracker, and truth and estimate for each marked track. */
export const fieldsOf = (address) => new URLSearchParams(address.slice(1));

/** The costliest of the clips that the fields allow. */
export function clipFor(fields, clips) {
  const fits = ({ dataset }) =>
    ["sequence", "class"].every((name) => !fields.has(name) || fields.get(name) === dataset[name]);
  return clips.filter(fits).sort((a, b) => b.dataset.cost - a.dataset.cost)[0];
}

/** The step, which is -1 for an unknown frame, and the tracks to mark. With no frame, the worst moment. */
export function placeFor(fields, { scene, shown }) {
  if (!fields.has("frame")) {
    const worst = shown.flatMap((tracker) => tracker.errors.slice(0, 1).map((error) => ({ tracker, error })));
    const { tracker, error } = worst.sort((a, b) => b.error.cost - a.error.cost)[0] ?? {};
    return error ? [error.first, [tracker.marksOfError(error)]] : [0, []];
  }
  const tracker = shown.find(({ name }) => name === fields.get("tracker")) ?? shown[0];
  const tracks = (side) =>
    fields.getAll(side).map((id) => tracker[side].ids.indexOf(id)).filter((track) => track >= 0);
  const marks = { tracker, truths: tracks("truth"), estimates: tracks("estimate") };
  return [scene.stepOf(fields.get("frame")), [marks]];
}

export function addressOf({ dataset }, player) {
  const fields = new URLSearchParams({ sequence: dataset.sequence });
  if (dataset.class !== undefined) fields.set("class", dataset.class);
  if (player) {
    const { scene, shown, marks, step } = player;
    const tracker = shown.findLast((each) => marks.of(each).estimate.size) ?? shown.at(-1);
    fields.set("frame", scene.name(step));
    if (shown.length > 1) fields.set("tracker", tracker.name);
    for (const [side, tracks] of Object.entries(marks.of(tracker))) {
      for (const track of tracks) fields.append(side, tracker[side].ids[track]);
    }
  }
  return `#${fields}`;
}

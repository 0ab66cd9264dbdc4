// The part of the page's address after #, which says where the player stands. links.py writes these too.

import { concerns, Marks } from "./marks.js";

/** docs/report.md lists the fields. */
export const fieldsOf = (address) => new URLSearchParams(address.slice(1));

/** The fields for a tracker's marked estimates, and for the causes of the errors that are meant. */
const namesFor = (tracker, shown) =>
  tracker === shown.at(-1) ? ["estimate", "cause"] : ["baseline", "baseline_cause"];

/** The fields that choose a clip. */
const PLACE = ["sequence", "class", "camera"];

/** The costliest of the clips that the fields allow. */
export function clipFor(fields, clips) {
  const fits = ({ dataset }) =>
    PLACE.every((name) => !fields.has(name) || fields.get(name) === dataset[name]);
  return clips.filter(fits).sort((a, b) => b.dataset.cost - a.dataset.cost)[0];
}

/** The step, which is -1 for an unknown frame, and the tracks to mark. With no frame, the worst moment. */
export function placeFor(fields, { footage, shown }) {
  if (!fields.has("frame")) {
    const worst = shown.flatMap((tracker) => tracker.errors.slice(0, 1).map((error) => ({ tracker, error })));
    const { tracker, error } = worst.sort((a, b) => b.error.cost - a.error.cost)[0] ?? {};
    return error ? [error.seen.first, [tracker.marksOf([error])]] : [0, []];
  }
  let step = footage.stepOf(fields.get("frame"));
  const tracks = (name, { ids }) =>
    fields.getAll(name).map((id) => ids.indexOf(id)).filter((track) => track >= 0);
  const groups = shown.map((tracker) => {
    const [estimates, causes] = namesFor(tracker, shown);
    const group = {
      tracker,
      truths: tracks("truth", footage.truth),
      estimates: tracks(estimates, tracker.estimate),
    };
    const marked = new Marks([group]).of(tracker);
    const meant = [...tracker.errors, ...tracker.imprecisions]
      .filter((error) => fields.getAll(causes).includes(error.cause) && concerns(error, marked));
    const seenAt = (step) => meant.filter(({ seen }) => seen.first <= step && step <= seen.last);
    // A link may name the frame in which a switch is charged.
    if (!seenAt(step).length) step = meant.find(({ first }) => first === step)?.seen.first ?? step;
    return { ...group, errors: seenAt(step) };
  });
  return [step, groups];
}

/** The camera's axes, zoom and centre, as far as the fields give them. */
export function viewFor(fields) {
  const numbers = (name, count) => {
    const found = fields.get(name)?.split(" ").map(parseFloat);
    return found?.length === count && found.every(Number.isFinite) ? found : undefined;
  };
  return { axes: numbers("axes", 2), zoom: numbers("zoom", 1)?.[0], centre: numbers("centre", 2) };
}

export function addressOf({ dataset }, player) {
  const fields = new URLSearchParams(
    PLACE.filter((name) => name in dataset).map((name) => [name, dataset[name]]),
  );
  if (!player) return `#${fields}`;
  const { footage, shown, marks, step, camera } = player, named = marks.namedAt(step);
  fields.set("frame", footage.name(step));
  if (shown.length > 1) fields.set("tracker", shown[1].name);
  for (const track of marks.truth) fields.append("truth", footage.truth.ids[track]);
  for (const tracker of shown) {
    const [estimates, causes] = namesFor(tracker, shown);
    for (const track of marks.of(tracker).estimate) fields.append(estimates, tracker.estimate.ids[track]);
    const own = named.filter((each) => each.tracker === tracker);
    for (const cause of new Set(own.map(({ error }) => error.cause))) fields.append(causes, cause);
  }
  if (camera) {
    if (camera.hasChoice) fields.set("axes", camera.axes.join(" "));
    fields.set("zoom", camera.zoom);
    if (camera.zoom > 1) fields.set("centre", camera.centre.map((x) => Number(x.toPrecision(12))).join(" "));
  }
  return `#${fields}`;
}

// The ids on a stage.

import { clamp, meaningOf, percent, short, svg, textWidth } from "./draw.js";
import { grouped, WHOLE } from "./footage.js";

const TAG = 14, MOST_LETTERS = 14, NEAREST_PLACES = 4;

/** One for each truth and each false estimate, from detections that a stage has placed. */
function wordsFor({ truths, estimates, matches, switches }, { probability, ids }) {
  const name = (id) => short(id ?? "none", MOST_LETTERS);
  const estimated = ({ id, row }) => name(id) + (probability ? ` r ${probability[row].toFixed(2)}` : "");
  const why = ({ cause }) => (cause ? ` ${meaningOf(cause).title.toLowerCase()}` : "");
  const shared = (text, share) => (share < WHOLE ? `${text} (${percent(share)})` : text);
  const matchesOf = grouped(matches, (match) => match.truth);
  const switchesOf = grouped(switches, (event) => event.truth);
  const ofTruths = truths.map((truth) => {
    const own = matchesOf.get(truth) ?? [], events = switchesOf.get(truth.track) ?? [];
    const moves = events.map((event) =>
      shared(`${name(ids[event.old])} → ${name(ids[event.estimate])}`, event.share)
    );
    const partners = own.map(({ estimate, share }) => shared(estimated(estimate), share));
    const held = name(truth.id) + (own.length ? ` = ${partners.join(", ")}` : why(truth));
    // A switch's label names a partner only if the track is switching to it, or is last seen with it.
    const partnerIn = (event) => (event.seen.first < event.first ? event.old : event.estimate);
    const told = (own.length || !truth.cause) &&
      own.every(({ estimate }) => events.some((event) => partnerIn(event) === estimate.track));
    const text = events.length ? `${told ? name(truth.id) : held}: ${moves.join(", ")}` : held;
    const marked = truth.marked || own.some(({ estimate }) => estimate.marked);
    return { ...truth, text, marked, state: events.length ? "switching" : truth.state };
  });
  const unmatched = estimates.filter(({ state }) => state === "false");
  return [
    ...ofTruths,
    ...unmatched.map((estimate) => ({ ...estimate, text: `× ${estimated(estimate)}${why(estimate)}` })),
  ];
}

/** Where a label may go, the best first: over or under an image's box, and beside what is small. */
function placesFor({ left, top, right, bottom }, width, kind) {
  const rows = [top - TAG, bottom + 1, top - 2 * TAG, bottom + 1 + TAG, top - 3 * TAG, bottom + 1 + 2 * TAG];
  const stacked = rows.flatMap((y) => [[left - 1, y], [right + 1 - width, y]]),
    middle = (top + bottom - TAG) / 2;
  return kind === "boxes" ? stacked : [[right + 3, middle], [left - 3 - width, middle], ...stacked];
}

/**
 * Marked tracks choose their places first, then switches, then other errors. Correct matches are labelled
 * only if `all` are wanted. Otherwise a label that would cover another is left out, unless it is urgent.
 */
export function labels(now, { tracker, footage, width, height }, all) {
  const urgency = ({ marked, state }) => 4 * marked + 2 * (state === "switching") + (state !== "matched");
  const shown = wordsFor(now, tracker.estimate).filter((label) => label.visible && (all || urgency(label)));
  // Seen from above, things are small enough for a label to hide one.
  const taken = [...now.truths, ...now.estimates].filter(({ marked }) => marked && footage.kind !== "boxes");
  return shown.sort((a, b) => urgency(b) - urgency(a)).flatMap((label) => {
    const { text, state, marked, side, track } = label, size = textWidth(text) + 4;
    const needed = all || urgency(label) > 1;
    const places = placesFor(label, size, footage.kind).slice(0, needed ? Infinity : NEAREST_PLACES)
      .map(([x, y]) => [clamp(x, 0, width - size), clamp(y, 0, height - TAG)]);
    const free = ([x, y]) =>
      !taken.some(({ left, top, right, bottom }) =>
        left < x + size && x < right && top < y + TAG - 1 && y < bottom
      );
    if (!needed && !places.some(free)) return [];
    const [x, y] = places.find(free) ?? places[0];
    taken.push({ left: x, top: y, right: x + size, bottom: y + TAG - 1 });
    return svg(
      "g",
      { class: `tag ${state}${marked ? " marked" : ""}`, "data-side": side, "data-track": track },
      svg("rect", { x, y, width: size, height: TAG - 0.5, rx: 2 }),
      svg("text", { x: x + size / 2, y: y + 10.5 }, text),
    );
  }).reverse();
}

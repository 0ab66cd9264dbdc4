// The caption, which says what is wrong with the marked tracks.

import { html, meaningOf, short } from "./draw.js";

const MOST_LINES = 4, LONGEST_ID = 14;

function when({ first, last }, footage) {
  const { noun } = footage, [from, to] = [first, last].map((step) => footage.name(step));
  return first === last ? `${noun} ${from}` : `${noun}s ${from} to ${to}`;
}

function aboutSwitch({ truth, old, estimate, first, seen }, tracker, footage) {
  const name = ({ ids }, track) => short(ids[track] ?? "none", LONGEST_ID);
  const [from, to] = [old, estimate].map((track) => name(tracker.estimate, track));
  const move = `Truth ${name(tracker.truth, truth)} passes from estimate ${from} to ${to}`;
  if (seen.first === first) return `${move}.`;
  return `${move}, as seen ${seen.first > first ? "first" : "last"} in ${when(seen, footage)}.`;
}

/** A line for each of `told`, which are errors with their trackers. Each cause is explained once. */
export function storyOf(told, footage) {
  const lines = told.slice(0, MOST_LINES).map(({ tracker, error }, k) => {
    const { title, textContent } = meaningOf(error.cause);
    const whose = footage.trackers.length > 1 ? `${tracker.name}: ` : "";
    return html(
      "p",
      {},
      html("strong", {}, `${whose}${title}, ${when(error, footage)}.`),
      error.isSwitch && ` ${aboutSwitch(error, tracker, footage)}`,
      told.findIndex((each) => each.error.cause === error.cause) === k && ` ${textContent}`,
    );
  });
  const more = told.length - lines.length;
  return more ? [...lines, html("p", {}, `And ${more} more.`)] : lines;
}

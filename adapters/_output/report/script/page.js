// The page: a section gets its player when it is first opened.

import { document, html } from "./draw.js";
import { Player } from "./player.js";
import { Scene } from "./scene.js";
import { sortBy } from "./tables.js";
import { unpack } from "./unpack.js";

const KEYS = {
  arrowleft: "back",
  arrowright: "forward",
  " ": "play",
  n: "nextSwitch",
  p: "previousSwitch",
  "+": "zoomIn",
  "=": "zoomIn",
  "-": "zoomOut",
  escape: "unmark",
};
const players = new Map();
let otherTracker = 1;

function chooseTracker(other) {
  otherTracker = other;
  for (const player of players.values()) player.show(other);
}

async function openSection(section) {
  const source = section.querySelector("script.scene");
  if (!source) return;
  const notice = html("p", { class: "remark" }, "Loading…");
  source.replaceWith(notice);
  try {
    const player = new Player(new Scene(await unpack(source.textContent)), chooseTracker);
    notice.after(player.element);
    players.set(section, player);
    await player.show(otherTracker);
    notice.remove();
  } catch (error) {
    notice.textContent = `This browser cannot show the sequence (${error}). It takes one from 2023 or later.`;
    throw error;
  }
}

/** The player that has the focus, or else the one that fills most of the window. */
function activePlayer(target) {
  const inView = ({ element }) => {
    const { top, bottom } = element.getBoundingClientRect();
    return Math.min(bottom, globalThis.innerHeight) - Math.max(top, 0);
  };
  const seen = [...players].filter(([section, player]) => section.open && inView(player) > 0);
  seen.sort(([, a], [, b]) => inView(b) - inView(a));
  return (seen.find(([section]) => section.contains(target)) ?? seen[0])?.[1];
}

for (const section of document.querySelectorAll("details")) {
  section.addEventListener(
    "toggle",
    () => (section.open ? openSection(section) : players.get(section)?.pause()),
  );
  if (section.open) openSection(section);
}

document.addEventListener("click", (event) => {
  const head = event.target.closest("th");
  if (head) sortBy(head);
});

document.addEventListener("keydown", (event) => {
  const { key, target } = event,
    player = activePlayer(target),
    action = player?.actions[KEYS[key.toLowerCase()]];
  if (!action || event.ctrlKey || event.metaKey || event.altKey || target.matches("select")) return;
  // Elsewhere the space bar scrolls the page, or presses what has the focus.
  if (key === " " && (!player.element.contains(target) || target.matches("button, [type=checkbox]"))) return;
  event.preventDefault();
  action();
});

// The page: its links, its keys, and which clip the player shows.

import { addressOf, clipFor, fieldsOf, placeFor, viewFor } from "./address.js";
import { document } from "./draw.js";
import { Player } from "./player.js";
import { Footage } from "./footage.js";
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
const { history, location } = globalThis;
const theatre = document.getElementById("theatre"), clips = [...document.querySelectorAll(".clip")];
const players = new Map();
let current = {}, latestVisit, otherTracker = 1, listedCause = "";

function chooseTracker(other) {
  otherTracker = other;
  current.player.show(other);
}

/** A clip's player, which is made when it is first asked for. A clip without detections has none. */
async function makePlayer(clip) {
  const source = clip.querySelector("script.footage");
  if (!source) return;
  const player = new Player(new Footage(await unpack(source.textContent)), chooseTracker);
  source.replaceWith(player.element);
  return player;
}

function complain(text) {
  Object.assign(theatre.querySelector("[role=alert]"), { textContent: text, hidden: !text });
}

/** Takes the player to an address. The theatre is busy until it is there. */
async function follow(address) {
  const fields = fieldsOf(address), visit = latestVisit = Symbol(), found = clipFor(fields, clips);
  const clip = found ?? current.clip ?? clips[0];
  theatre.setAttribute("aria-busy", true);
  current.player?.pause();
  if (!players.has(clip)) players.set(clip, makePlayer(clip));
  complain("");
  const player = await players.get(clip).catch((error) =>
    complain(`This browser cannot show the sequence (${error}). It takes one from 2023 or later.`)
  );
  if (visit !== latestVisit) return;
  current = { clip, player };
  for (const each of clips) each.hidden = each !== clip;
  theatre.querySelector("select").selectedIndex = clips.indexOf(clip);
  theatre.querySelector(".caption").textContent = clip.dataset.caption;
  if (player) {
    const named = player.footage.trackers.findIndex(({ name }) => name === fields.get("tracker"));
    if (named > 0) otherTracker = named;
    if (player.other !== otherTracker) player.show(otherTracker);
    const [step, groups] = placeFor(found ? fields : fieldsOf(""), player);
    const lacking = found ? step < 0 && `${player.footage.noun} ${fields.get("frame")}` : "such sequence";
    if (lacking) complain(`The link leads nowhere: there is no ${lacking} here.`);
    await player.present(step, groups, viewFor(fields));
  }
  if (visit === latestVisit) theatre.setAttribute("aria-busy", false);
}

/** As `follow`, for a reader who wants to see it now. */
async function watch(address) {
  await follow(address);
  const { top } = theatre.getBoundingClientRect();
  const bottom = theatre.querySelector(".clip:not([hidden]) .view")?.getBoundingClientRect().bottom ?? top;
  if (top < 0 || bottom > globalThis.innerHeight) theatre.scrollIntoView();
  current.player?.element.focus({ preventScroll: true });
}

/** Browsers limit how often the address may change, so it follows the reader's actions, not each frame. */
function keepAddress() {
  if (theatre.getAttribute("aria-busy") === "true") return;
  history.replaceState({ listedCause }, "", addressOf(current.clip, current.player));
}

function showCause(name) {
  listedCause = name;
  for (const list of document.querySelectorAll(".moments")) list.hidden = list.dataset.cause !== name;
  for (const bar of document.querySelectorAll(".causes a")) {
    bar.setAttribute("aria-current", bar.dataset.cause === name);
  }
}

function click(event) {
  const { target } = event, head = target.closest("th"), cause = target.closest(":is(a, button)[data-cause]");
  const link = target.closest("a[href]") ?? target.closest("tr.leads")?.querySelector("a");
  if (head) sortBy(head);
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  // After a click with the pointer, the space bar should play, and not press the same button again.
  if (event.detail && target.closest(".player :is(button, input, summary)")) {
    current.player.element.focus({ preventScroll: true });
  }
  if (link) keepAddress(); // for the way back
  if (cause) showCause(cause.dataset.cause);
  if (link) {
    event.preventDefault();
    history.pushState({ listedCause }, "", link.hash);
    watch(link.hash);
  } else if (cause) {
    keepAddress();
  }
}

function press(event) {
  const { key, target } = event, { player } = current, action = player?.actions[KEYS[key.toLowerCase()]];
  if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
  const { top, bottom } = player.element.getBoundingClientRect(), within = player.element.contains(target);
  if (bottom < 0 || top > globalThis.innerHeight) return;
  if (key === " " && target.matches("button, summary, [type=checkbox]")) return;
  event.preventDefault();
  if (!within) player.element.focus({ preventScroll: true });
  action();
}

document.addEventListener("click", click);
if (theatre) {
  document.addEventListener("keydown", press);
  for (const type of ["click", "pointerup", "keyup", "change", "moved"]) {
    theatre.addEventListener(type, keepAddress);
  }
  theatre.querySelector("select").addEventListener("change", ({ target }) => {
    keepAddress();
    history.pushState({ listedCause }, "", addressOf(clips[target.selectedIndex]));
    follow(location.hash);
  });
  const start = (document.querySelector(".moments a") ?? document.querySelector(".bars a[href]"))?.hash ?? "";
  // At an address that the reader has been to before, the browser scrolls back to where they were.
  const arrive = () => {
    showCause(history.state?.listedCause ?? "");
    return location.hash && !history.state ? watch(location.hash) : follow(location.hash || start);
  };
  globalThis.addEventListener("popstate", arrive);
  arrive();
}

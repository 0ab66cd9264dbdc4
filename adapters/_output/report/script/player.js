// A sequence's player: where it stands, what is marked, and the controls. One or two trackers play in step.

import { Camera } from "./camera.js";
import { CostChart } from "./costs.js";
import { clamp, document, html, meaningOf, ResizeObserver } from "./draw.js";
import { Marks } from "./marks.js";
import { Stage, stageKey } from "./stage.js";
import { errorListing, switchListing, trackListing } from "./tables.js";
import { Timeline } from "./timeline.js";

const IMAGES_AHEAD = 4;
const PHONE_WIDTH = 760; // as in style.css
const LEAST_PIXELS = 24, MOST_OWN_ZOOM = 16; // for a box that a link leads to
const HINT = "Click a chart, a row or a track to go there.";
const KEY_HINT = " Keys: ← → step, space plays, N and P jump to switches, + and − zoom.";

function selector(label, names, chosen, choose) {
  const select = html("select", { "aria-label": label }, names.map((name) => html("option", {}, name)));
  select.selectedIndex = chosen;
  select.addEventListener("change", () => choose(select.selectedIndex));
  return select;
}

export class Player {
  step = 0;
  marks = new Marks([]);
  images = new Map();

  /** `choose` is told which tracker the reader wants beside the first. */
  constructor(footage, choose) {
    Object.assign(this, { footage, choose, camera: footage.playback && new Camera(footage) });
    this.element = html("div", { class: "player", tabindex: -1 });
    this.status = html("p", { class: "remark status" });
    this.story = html("p", { class: "story" });
    this.controls = document.getElementById("controls").content.firstElementChild.cloneNode(true);
    this.inputs = Object.fromEntries(
      [...this.controls.querySelectorAll("[name]")].map((each) => [each.name, each]),
    );
    this.actions = {
      back: () => this.visit(this.step - 1),
      forward: () => this.visit(this.step + 1),
      previousSwitch: () => this.toSwitch(-1),
      nextSwitch: () => this.toSwitch(1),
      unmark: () => this.mark([]),
      ...(footage.playback && {
        play: () => (this.run ? this.pause() : this.play()),
        zoomIn: () => this.zoom(2),
        zoomOut: () => this.zoom(1 / 2),
      }),
    };
    this.connect();
    new ResizeObserver(() => this.element.clientWidth !== this.width && this.layOut()).observe(this.element);
  }

  connect() {
    const { inputs, footage, camera } = this;
    for (const [name, action] of Object.entries(this.actions)) {
      inputs[name]?.addEventListener("click", action);
    }
    inputs.step.max = footage.count - 1;
    inputs.step.addEventListener("input", () => this.visit(inputs.step.valueAsNumber));
    inputs.ids.addEventListener("change", () => this.draw());
    inputs.speed.value = footage.kind === "boxes" && !footage.names ? 25 : 10;
    this.element.style.setProperty("--longest-name", `${1.3 * footage.longestName}px`);
    if (!footage.playback) {
      for (const unused of [inputs.play, inputs.speed, inputs.zoomIn.parentNode, inputs.ids.parentNode]) {
        unused.remove();
      }
    } else if (footage.kind === "points" && footage.axes.length > 2) {
      ["across", "up"].forEach((label, k) => {
        const select = selector(label, footage.axes, k, (axis) => {
          camera.look(camera.axes.map((old, place) => (place === k ? axis : old)));
          this.layOut();
        });
        this.controls.append(html("label", {}, `${label} `, select));
      });
    }
  }

  /** Builds the views, with the tracker of this number beside the first if there are several. */
  show(other) {
    const { trackers, playback } = this.footage, paired = trackers.length > 1;
    this.other = other;
    this.shown = paired ? [trackers[0], trackers[other]] : trackers;
    this.marks = new Marks(this.marks.groups.map((group) => ({ ...group, estimates: [] })));
    const each = (make) => this.shown.map(make);
    const stages = playback ? each((tracker) => new Stage(this, tracker)) : [];
    const switches = each((tracker) => switchListing(this, tracker));
    const charts = [CostChart, Timeline].map((Chart) => each((tracker) => new Chart(this, tracker)));
    const tracks = ["truth", "estimate"].map((side) => each((tracker) => trackListing(this, tracker, side)));
    const errors = each((tracker) => errorListing(this, tracker));
    const listings = paired ? [errors, switches, ...tracks] : [[...errors, ...switches], tracks.flat()];
    this.views = [...stages, ...charts.flat(), ...listings.flat()];
    if (paired) {
      for (const view of this.views) view.element.prepend(this.heading(view, view === stages[1]));
      if (!playback) charts[0][1].element.firstChild.replaceWith(this.heading(charts[0][1], true));
      for (const view of playback ? stages : charts[0]) view.element.firstChild.classList.add("leading");
    }
    const panes = (views) => html("div", { class: "panes" }, views.map((view) => view.element));
    const key = playback && stageKey(this.footage);
    this.top = html(
      "div",
      { class: "top" },
      playback && panes(stages),
      this.controls,
      this.status,
      this.story,
      key,
    );
    // Where the tables would fill several screens, they start folded.
    const open = this.tables?.open ?? (!paired && globalThis.innerWidth > PHONE_WIDTH);
    this.tables = html(
      "details",
      {},
      html("summary", {}, "Errors, switches and tracks"),
      listings.map(panes),
    );
    this.tables.open = open;
    this.element.replaceChildren(this.top, ...charts.map(panes), this.tables);
    this.layOut();
    this.mark(this.marks.groups);
    return this.go(this.step);
  }

  heading({ tracker }, chooses) {
    const others = this.footage.trackers.slice(1);
    const name = chooses && others.length > 1
      ? selector(
        "Tracker",
        others.map((each) => each.name),
        others.indexOf(tracker),
        (k) => this.choose(k + 1),
      )
      : html("strong", {}, tracker.name);
    return html(
      "p",
      { class: "tracker" },
      name,
      html("span", { class: "remark" }, `TGOSPA ${tracker.value}`),
    );
  }

  layOut() {
    this.width = this.element.clientWidth;
    if (!this.width || !this.views) return;
    for (const view of this.views) view.layOut();
    this.draw();
  }

  /** Draws the step that was last reached, so boxes never stand over another frame's image. */
  draw() {
    if (!this.width || !this.reached) return;
    const { step } = this.reached, { footage, inputs } = this;
    for (const view of this.views) view.draw({ ...this.reached, marks: this.marks, ids: inputs.ids.checked });
    this.tell(this.marks.errorAt(this.shown, step));
    inputs.now.value = `${footage.noun} ${footage.name(step)}`;
    inputs.step.setAttribute("aria-valuetext", inputs.now.value);
  }

  /** Says what is wrong with the marked tracks. */
  tell(error) {
    if (!error) return this.story.replaceChildren();
    const { noun } = this.footage, { title, textContent } = meaningOf(error.cause);
    const [first, last] = [error.first, error.last].map((step) => this.footage.name(step));
    const when = first === last ? `${noun} ${first}` : `${noun}s ${first} to ${last}`;
    this.story.replaceChildren(html("strong", {}, `${title}, ${when}.`), " ", textContent);
  }

  async go(wanted) {
    const step = this.step = this.inputs.step.value = clamp(wanted, 0, this.footage.count - 1);
    const image = this.footage.images && await this.image(step);
    if (step !== this.step) return;
    this.reached = { step, image };
    if (image && !this.camera.size) {
      this.camera.size = [image.naturalWidth, image.naturalHeight];
      this.camera.look(this.camera.axes);
      this.layOut();
    }
    this.follow();
    this.draw();
  }

  /** A step's image once it has loaded, or undefined if it cannot. The next few start loading too. */
  image(step) {
    const kept = new Map();
    for (let next = step; next <= Math.min(step + IMAGES_AHEAD, this.footage.count - 1); next++) {
      const load = (done) => {
        const image = html("img", { src: this.footage.image(next), alt: "", decoding: "sync" });
        image.addEventListener("load", () => done(image));
        image.addEventListener("error", () => done());
      };
      kept.set(next, this.images.get(next) ?? new Promise(load));
    }
    this.images = kept;
    return kept.get(step);
  }

  /** When zoomed in, keeps the first marked track in the middle. */
  follow() {
    const found = this.camera.zoom > 1 && this.marks.firstAt(this.step);
    if (found) this.camera.centre = this.camera.place(...found, this.step);
  }

  zoom(factor) {
    if (factor > 1) this.camera.approach(this.shown, this.step);
    this.camera.zoomBy(factor);
    this.follow();
    this.draw();
  }

  /** Stops at a step. `groups` of tracks, if given, replace those that are marked. */
  visit(step, groups) {
    this.pause();
    if (groups) this.mark(groups);
    const { top, height } = this.top.firstChild.getBoundingClientRect();
    if (groups && this.footage.playback && top < -height / 2) this.top.scrollIntoView();
    return this.go(step);
  }

  /** Goes to where a link leads, and zooms in as far as it takes to make out the marked box. */
  async present(step, groups) {
    this.pause();
    this.layOut();
    this.mark(groups);
    await this.go(step);
    if (!this.camera) return;
    const { camera, views: [stage] } = this, [side, row] = this.marks.firstAt(this.step) ?? [];
    camera.look(camera.axes);
    if (side && this.footage.kind !== "points") {
      const pixels = Math.max(side.states[2][row], side.states[3][row]) *
        camera.scales(stage.width, stage.height)[0];
      camera.zoomBy(clamp(2 ** Math.ceil(Math.log2(LEAST_PIXELS / pixels)), 1, MOST_OWN_ZOOM));
      this.follow();
    }
    this.draw();
  }

  mark(groups) {
    this.marks = new Marks(groups);
    const names = this.marks.describe(this.shown);
    if (names) {
      const clear = html("button", { type: "button", title: "Clear the marks (Escape)" }, "Clear");
      clear.addEventListener("click", this.actions.unmark);
      this.status.replaceChildren(html("mark", {}, `Marked: ${names}`), " ", clear);
    } else {
      this.status.replaceChildren(
        HINT,
        this.footage.playback ? html("span", { class: "keys" }, KEY_HINT) : "",
      );
    }
    this.draw();
  }

  toSwitch(direction) {
    const steps = this.shown.flatMap((tracker) => [...tracker.switchesAt.keys()]);
    const [step] = steps.filter((each) => direction * (each - this.step) > 0).sort((a, b) =>
      direction * (a - b)
    );
    if (step === undefined) return;
    this.visit(step, this.shown.map((tracker) => tracker.marksOf(tracker.switchesAt.get(step) ?? [])));
  }

  /** Shows every step: if images or drawing are slow, it slows down too. */
  async play() {
    const run = this.run = Symbol(), last = this.footage.count - 1;
    this.inputs.play.setAttribute("aria-pressed", true);
    for (let step = this.step < last ? this.step + 1 : 0; step <= last && this.run === run; step++) {
      const due = performance.now() + 1000 / this.inputs.speed.value;
      await this.go(step);
      await new Promise((done) => setTimeout(done, due - performance.now()));
    }
    if (this.run !== run) return;
    this.pause();
    this.element.dispatchEvent(new Event("played", { bubbles: true }));
  }

  pause() {
    this.run = undefined;
    this.inputs.play.setAttribute("aria-pressed", false);
  }
}

// A sequence's player: where it stands, what is marked, and the controls. One or two trackers play in step.

import { Camera } from "./camera.js";
import { CostChart } from "./costs.js";
import { clamp, document, html, indices, ResizeObserver } from "./draw.js";
import { Marks } from "./marks.js";
import { Images, Video } from "./pictures.js";
import { Stage, stageKey } from "./stage.js";
import { storyOf } from "./story.js";
import { errorListing, switchListing, trackListing } from "./tables.js";
import { Timeline } from "./timeline.js";

const PHONE_WIDTH = 760; // as in style.css
const LEAST_PIXELS = 24, MOST_OWN_ZOOM = 16; // for a box that a link leads to
const HINT = "Click a chart, a row or a track to go there.";
const STEPS_SAMPLED = 20; // of a long error, to find a zoom that suits all of it

function selector(label, names, chosen, choose) {
  const select = html("select", { "aria-label": label }, names.map((name) => html("option", {}, name)));
  select.selectedIndex = chosen;
  select.addEventListener("change", () => choose(select.selectedIndex));
  return select;
}

export class Player {
  step = 0;
  marks = new Marks([]);

  /** `choose` is told which tracker the reader wants beside the first. */
  constructor(footage, choose) {
    Object.assign(this, { footage, choose, camera: footage.playback && new Camera(footage) });
    this.element = html("div", { class: "player", tabindex: -1 });
    this.status = html("p", { class: "remark status" });
    this.story = html("div", { class: "story" });
    this.complaint = html("p", { class: "warnings", role: "status", hidden: "" });
    const complain = (text) => Object.assign(this.complaint, { textContent: text, hidden: false });
    this.pictures = footage.video ? new Video(footage, complain) : footage.images && new Images(footage);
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
    } else if (camera.hasChoice) {
      this.axisChoices = ["across", "up"].map((label, k) => {
        const select = selector(label, footage.axes, k, (axis) => {
          camera.look(camera.axes.map((old, place) => (place === k ? axis : old)));
          this.layOut();
        });
        this.controls.append(html("label", {}, `${label} `, select));
        return select;
      });
    }
  }

  /** Builds the views, with the tracker of this number beside the first if there are several. */
  show(other) {
    const { trackers, playback } = this.footage, paired = trackers.length > 1;
    this.other = other;
    this.shown = paired ? [trackers[0], trackers[other]] : trackers;
    this.marks = new Marks(this.marks.groups.map((group) => ({ ...group, estimates: [], errors: [] })));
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
      this.complaint,
      this.story,
      this.status,
      key,
      playback && document.getElementById("keys").content.cloneNode(true),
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
    this.story.replaceChildren(...storyOf(this.marks.toldAt(this.shown, step), footage));
    inputs.now.value = `${footage.noun} ${footage.name(step)}`;
    inputs.step.setAttribute("aria-valuetext", inputs.now.value);
  }

  async go(wanted) {
    const step = this.step = this.inputs.step.value = clamp(wanted, 0, this.footage.count - 1);
    const journey = this.journey = Symbol(), picture = this.pictures && await this.pictures.at(step);
    if (journey === this.journey) this.reach(step, picture);
  }

  reach(step, picture) {
    this.step = this.inputs.step.value = step;
    this.reached = { step, picture };
    if (picture && !this.camera.hasAdopted) {
      this.camera.adopt(picture);
      this.layOut();
    }
    this.follow();
    this.draw();
  }

  /** When zoomed in, keeps the marked tracks in the middle, or the first of them if they do not fit. */
  follow() {
    const { camera, step } = this, present = camera.zoom > 1 ? this.marks.presentAt(step) : [];
    if (!present.length) return;
    const { middle, zoom } = camera.around(present, step, this.views[0]);
    camera.centre = camera.zoom <= zoom ? middle : camera.place(...present[0], step);
  }

  /** Zooms out as far as it takes to see every track of the errors that are meant, for as long as they last. */
  makeRoom() {
    const { camera, marks } = this;
    if (!(camera.zoom > 1)) return;
    const steps = marks.namedAt(this.step).flatMap(({ error: { seen } }) =>
      indices(STEPS_SAMPLED + 1).map((k) =>
        Math.round(seen.first + (seen.last - seen.first) * k / STEPS_SAMPLED)
      )
    );
    const fits = [...new Set(steps)].map((step) => [marks.presentAt(step), step])
      .map((
        [present, step],
      ) => (present.length ? camera.around(present, step, this.views[0]).zoom : Infinity));
    camera.zoomBy(clamp(2 ** Math.floor(Math.log2(Math.min(...fits))), 1, camera.zoom) / camera.zoom);
    this.follow();
    this.draw();
  }

  zoom(factor) {
    if (factor > 1) this.camera.approach(this.shown, this.step);
    this.camera.zoomBy(factor);
    this.follow();
    this.draw();
  }

  /** Stops at a step. `groups` of tracks, if given, replace those that are marked. */
  async visit(step, groups) {
    this.pause();
    if (groups) this.mark(groups);
    const { top, height } = this.top.firstChild.getBoundingClientRect();
    if (groups && this.footage.playback && top < -height / 2) this.top.scrollIntoView();
    await this.go(step);
    if (!groups) return;
    this.makeRoom();
    this.announce();
  }

  /** Goes to where the first of a tracker's errors shows. */
  visitErrors(tracker, errors) {
    return this.visit(errors[0].seen.first, [tracker.marksOf(errors)]);
  }

  /** Goes to where a link leads. Unless that has a zoom, zooms in as far as it takes to make out the marked box. */
  async present(step, groups, { axes, zoom, centre }) {
    this.pause();
    this.layOut();
    this.mark(groups);
    await this.go(step);
    if (!this.camera) return;
    const { camera, footage, views: [stage] } = this, [side, row] = this.marks.presentAt(this.step)[0] ?? [];
    camera.look(camera.hasChoice && axes?.every((axis) => axis in footage.axes) ? axes : camera.axes);
    this.axisChoices?.forEach((select, k) => (select.selectedIndex = camera.axes[k]));
    this.layOut();
    if (zoom) {
      camera.zoomBy(zoom);
    } else if (side && footage.kind !== "points") {
      const pixels = Math.max(side.states[2][row], side.states[3][row]) *
        camera.scales(stage.width, stage.height)[0];
      camera.zoomBy(clamp(2 ** Math.ceil(Math.log2(LEAST_PIXELS / pixels)), 1, MOST_OWN_ZOOM));
      this.makeRoom();
    }
    this.follow();
    if (centre && camera.zoom > 1) camera.centre = centre;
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
      this.status.replaceChildren(HINT);
    }
    this.draw();
  }

  toSwitch(direction) {
    const steps = this.shown.flatMap((tracker) => [...tracker.switchesSeen.keys()]);
    const [step] = steps.filter((each) => direction * (each - this.step) > 0).sort((a, b) =>
      direction * (a - b)
    );
    if (step === undefined) return;
    this.visit(step, this.shown.map((tracker) => tracker.marksOf(tracker.switchesSeen.get(step) ?? [])));
  }

  /** Shows every step, and slows down if images or drawing are slow. Only a video keeps its own pace. */
  async play() {
    const run = this.run = Symbol(), last = this.footage.count - 1, { speed } = this.inputs;
    this.inputs.play.setAttribute("aria-pressed", true);
    let hasStreamed = false;
    for (
      let step = this.step < last ? this.step + 1 : 0;
      step <= last && this.run === run;
      step = this.step + 1
    ) {
      const due = performance.now() + 1000 / speed.value;
      await this.go(step);
      if (this.run === run && this.reached.picture && step < last && !hasStreamed) {
        hasStreamed = true;
        await this.pictures.play?.(step, speed.value, (step, picture) => {
          this.reach(step, picture);
          return step < last && speed.value;
        });
      }
      await new Promise((done) => setTimeout(done, due - performance.now()));
    }
    if (this.run !== run) return;
    this.pause();
    this.announce();
  }

  /** Tells the page that the player has come to rest, later than the reader's action. */
  announce() {
    this.element.dispatchEvent(new Event("moved", { bubbles: true }));
  }

  pause() {
    this.run = undefined;
    this.pictures?.stop?.();
    this.inputs.play.setAttribute("aria-pressed", false);
  }
}

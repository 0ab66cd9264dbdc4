// What stands behind the tracks: an image for each step, or a video. Both give a step's picture by `at`.

import { clamp, html } from "./draw.js";

const IMAGES_AHEAD = 4;
const SLOWEST = 1 / 16, FASTEST = 16; // the rates at which browsers play
const FRESH = 0.9; // of the time for which a frame is shown
const SETBACK = 0.7, RECOVERY = 1.03; // so that at most about one frame in twelve is dropped
const SEEK_TOLERANCE = 0.002; // seconds, since some browsers round the time

/** The first of these events that an element gets. */
function next(element, ...types) {
  const listening = new AbortController();
  return new Promise((done) => {
    for (const type of types) element.addEventListener(type, done, { signal: listening.signal });
  }).finally(() => listening.abort());
}

export class Images {
  loading = new Map();
  lack = "image not found";

  constructor(footage) {
    this.footage = footage;
  }

  async load(step) {
    const { prefix, digits, suffix, shift } = this.footage.images;
    const number = String(Number(this.footage.name(step)) + shift).padStart(digits, "0");
    const image = html("img", { src: prefix + number + suffix });
    return (await next(image, "load", "error")).type === "load" ? image : undefined;
  }

  /** A step's image once it has loaded, or undefined if it cannot. The next few start loading too. */
  at(step) {
    const kept = new Map();
    for (let ahead = step; ahead <= Math.min(step + IMAGES_AHEAD, this.footage.count - 1); ahead++) {
      kept.set(ahead, this.loading.get(ahead) ?? this.load(ahead));
    }
    this.loading = kept;
    return kept.get(step);
  }
}

export class Video {
  lack = "not in the video";

  /** `times` has the middle of each step's frame, in seconds. `complain` is told why there is no picture. */
  constructor({ video: { address, name, times }, names }, complain) {
    Object.assign(this, { times, name, complain, isGapless: !names });
    this.element = html("video", { preload: "auto", playsinline: "", src: address });
    this.element.muted = true;
    this.element.addEventListener("error", () => this.fail());
    this.queue = next(this.element, "loadeddata", "error").then(() => this.element.videoWidth || this.fail());
  }

  fail(why) {
    const address = decodeURI(this.element.getAttribute("src")), { readyState } = this.element;
    why ??= `${readyState ? "This" : `Either it is no longer at ${address}, or this`} browser cannot ` +
      "decode it. To convert it, run: " +
      `ffmpeg -i "${this.name}" -fps_mode passthrough -pix_fmt yuv420p new.mp4`;
    if (!this.hasFailed) this.complain(`The video ${this.name} is not shown. ${why}`);
    Object.assign(this, { hasFailed: true, lack: "no video" });
  }

  /** A copy, which stays as it is when the video moves on. */
  still() {
    const canvas = html("canvas", { width: this.element.videoWidth, height: this.element.videoHeight });
    canvas.getContext("2d").drawImage(this.element, 0, 0);
    return canvas;
  }

  /** Seeks take turns, and of those that wait only the latest is made. */
  at(step) {
    this.wanted = step;
    return this.queue = this.queue.then(() => (step === this.wanted ? this.seek(step) : undefined));
  }

  async seek(step) {
    const { element, times } = this, time = Math.min(times[step], element.duration);
    // A video may end as its last frame begins. The frame after that is half a period beyond the end.
    const leeway = this.isGapless && step ? (times[step] - times[step - 1]) / 3 : 0;
    if (this.hasFailed || time < 0 || times[step] - time > leeway) return;
    element.currentTime = time;
    await next(element, "seeked", "error");
    if (Math.abs(element.currentTime - time) > SEEK_TOLERANCE) {
      this.fail("The browser cannot seek in it. If a server delivers the report, open it as a file instead.");
    }
    return this.hasFailed ? undefined : this.still();
  }

  /**
   * Plays on from the step last sought, since a seek for every frame is too slow. `show` gets each step with
   * its picture, and gives the steps per second to go on at, or nothing to stop. It also ends with the video.
   */
  play(step, speed, show) {
    const { element, times } = this;
    if (!this.isGapless || !element.requestVideoFrameCallback) return;
    const period = (times.at(-1) - times[0]) / (times.length - 1);
    return new Promise((done) => {
      let request, pace = 1;
      this.stop = () => {
        element.cancelVideoFrameCallback(request);
        element.pause();
        this.stop = element.onended = element.onerror = undefined;
        done();
      };
      const goOn = (speed) => {
        if (!speed) return this.stop?.();
        element.playbackRate = clamp(pace * speed * period, SLOWEST, FASTEST);
        request = element.requestVideoFrameCallback((_, { mediaTime, presentationTime }) => {
          while (times[step] < mediaTime) step++;
          if (step === times.length) return goOn();
          // On a busy machine the next frame may have taken this one's place. It is dropped, and the pace falls.
          const picture = this.still(), age = (performance.now() - presentationTime) / 1000;
          const isFresh = age * element.playbackRate < FRESH * period;
          pace = isFresh ? Math.min(pace * RECOVERY, 1) : Math.max(pace * SETBACK, SLOWEST);
          goOn(isFresh ? show(step, picture) : speed);
        });
      };
      element.onended = element.onerror = this.stop;
      goOn(speed);
      element.play().catch(this.stop);
    });
  }
}

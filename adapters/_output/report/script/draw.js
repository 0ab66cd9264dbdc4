// Elements, numbers and ticks. Text only ever enters the page as a text node.

/** By name, since the linter knows no browser. */
export const { document, ResizeObserver } = globalThis;

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== undefined) element.setAttribute(name, value);
  }
  for (const child of children.flat()) if (child) element.append(child);
  return element;
}

export function html(tag, attributes = {}, ...children) {
  return filled(document.createElement(tag), attributes, children);
}

export function svg(tag, attributes = {}, ...children) {
  return filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** On a phone a long list does not scroll, since it would hold the page still. This shows the whole of it. */
export function unfolder(text, unfold) {
  const button = html("button", { type: "button", class: "unfold" }, text);
  button.addEventListener("click", () => {
    button.remove();
    unfold();
  });
  return button;
}

/** A cause's `title`, and what it means as `textContent`. */
export const meaningOf = (cause) => document.getElementById("meanings").content.getElementById(cause);

export const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
export const indices = (count) => Array.from({ length: count }, (_, index) => index);
export const greatest = (values, least = 0) => values.reduce((a, b) => Math.max(a, b), least);
export const percent = (share) => `${Number((100 * share).toPrecision(2))}%`;
export const short = (text, most) => (text.length > most ? `…${text.slice(1 - most)}` : text);

/** The width of small text, near enough to lay it out without asking the browser. */
export const textWidth = (text) => 6.7 * text.length;

/** With one number of decimals, enough for three digits of a typical value. */
export function amounts(values) {
  const sizes = values.filter(Boolean).sort((a, b) => a - b);
  const typical = sizes[sizes.length >> 1] ?? 1;
  if (typical < 1e-4 || typical >= 1e9) return values.map((value) => (value ? value.toExponential(2) : "0"));
  return values.map((value) => value.toFixed(Math.max(2 - Math.floor(Math.log10(typical)), 1)));
}

/** At most about `most` round numbers from low to high, no closer than `finest`. */
export function ticks(low, high, most, finest = 0) {
  const rough = Math.max((high - low) / Math.max(most, 1), finest);
  const power = 10 ** Math.floor(Math.log10(rough));
  const gap = power * [1, 2, 5, 10].find((factor) => factor * power >= rough);
  const first = Math.ceil(low / gap);
  return indices(Math.floor(high / gap) - first + 1).map((k) => Number(((first + k) * gap).toPrecision(15)));
}

/** The place of a pointer's event within an element. */
export function pointer(event, element) {
  const { left, top } = element.getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

/** The horizontal axis that the charts share, so that a step lies at the same place in each. */
export class StepAxis {
  left = 56;

  constructor(footage, width) {
    this.footage = footage;
    this.width = width;
    this.pitch = Math.max(width - this.left - 14, 1) / footage.count;
  }

  /** Where a step begins. */
  x(step) {
    return this.left + step * this.pitch;
  }

  step(x) {
    return clamp(Math.floor((x - this.left) / this.pitch), 0, this.footage.count - 1);
  }

  labels(y) {
    return this.footage.ticks(this.width - this.left).map((step) => {
      const name = this.footage.name(step), x = this.x(step + 0.5), half = textWidth(name) / 2;
      return svg(
        "g",
        { class: "tick" },
        svg("path", { d: `M${x} ${y}v4` }),
        svg("text", { x: clamp(x, half, this.width - half), y: y + 15, "text-anchor": "middle" }, name),
      );
    });
  }
}

// Small helpers for building the page. Text only ever enters it as text nodes.

export function make(spec, attributes = {}, ...children) {
  const [tag, ...classes] = spec.split(".");
  const node = document.createElement(tag);
  node.classList.add(...classes);
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

// Mathematics, from a tree of [tag, child, ...] whose children are trees or text.
export function makeMath([tag, ...children]) {
  const node = document.createElementNS("http://www.w3.org/1998/Math/MathML", tag);
  node.append(...children.map((child) => (typeof child === "string" ? child : makeMath(child))));
  if (tag === "mo") node.setAttribute("stretchy", "false"); // with no font for mathematics, brackets would grow far too tall
  return node;
}

export const button = (text, onclick, title = "") => make("button", title ? { onclick, title } : { onclick }, text);

// A labelled menu. Each option is its value and its text.
export function menu(label, options, chosen, onChange) {
  const select = make("select", { "aria-label": label, onchange: () => onChange(select.value) });
  select.append(...options.map(([value, text]) => make("option", { value }, text)));
  select.value = chosen;
  return make("label", {}, make("span", {}, label), select);
}

export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

// Fills a node afresh, but only if what it shows has changed. That keeps the focus, and saves time.
export function refill(node, shown, childrenOf) {
  const key = JSON.stringify(shown);
  if (node.shown === key) return;
  node.shown = key;
  node.replaceChildren(...childrenOf());
}

// Text is larger on a wide screen and in a presentation. What is drawn grows with it, by this much.
export const unitOf = (node) => Math.round(parseFloat(getComputedStyle(node).fontSize) / 1.4) / 10 || 1;
export const font = (pixels, weight = 400) => `${weight} ${pixels}px system-ui, sans-serif`;

// Gives a canvas one pixel for each of the screen's, and returns its pen and size in CSS pixels.
// One that is `opaque` is not cleared, and so must be drawn all over. A browser shows it sooner.
export function penFor(canvas, width = canvas.clientWidth, height = canvas.clientHeight, opaque = false) {
  const ratio = window.devicePixelRatio || 1;
  const [wide, high] = [width, height].map((size) => Math.max(1, Math.round(size * ratio)));
  if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
  const pen = canvas.getContext("2d", { alpha: !opaque });
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  if (!opaque) pen.clearRect(0, 0, width, height);
  return [pen, width, height];
}

// The smallest of 1, 2, 5, 10, 20... that is no less than the value.
export function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].find((step) => step * power >= value) * power;
}

export const largest = (values, least) => values.reduce((a, b) => Math.max(a, b ?? 0), least);
// A figure is undefined until it is known, and null if there is no one to count.
export const tenths = (value) => (value === undefined ? "…" : value === null ? "–" : value.toFixed(1).replace(/^-(?=0\.0$)/, ""));
export const capital = (text) => text[0].toUpperCase() + text.slice(1);

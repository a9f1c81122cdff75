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

// Gives a canvas one pixel for each of the screen's, and returns its pen and size in CSS pixels.
export function penFor(canvas, width = canvas.clientWidth, height = canvas.clientHeight) {
  const ratio = window.devicePixelRatio || 1;
  const [wide, high] = [width, height].map((size) => Math.max(1, Math.round(size * ratio)));
  if (canvas.width !== wide || canvas.height !== high) Object.assign(canvas, { width: wide, height: high });
  const pen = canvas.getContext("2d");
  pen.setTransform(ratio, 0, 0, ratio, 0, 0);
  pen.clearRect(0, 0, width, height);
  pen.font = "12px system-ui, sans-serif";
  return [pen, width, height];
}

// The smallest of 1, 2, 5, 10, 20... that is no less than the value.
export function roundUp(value) {
  const power = 10 ** Math.floor(Math.log10(value));
  return [1, 2, 5, 10].find((step) => step * power >= value) * power;
}

export const largest = (values, least) => values.reduce((a, b) => Math.max(a, b ?? 0), least);
export const tenths = (value) => (value === null ? "–" : value.toFixed(1).replace(/^-(?=0\.0$)/, ""));
export const capital = (text) => text[0].toUpperCase() + text.slice(1);

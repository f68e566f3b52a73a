/* Building the page. Text only ever goes in as text nodes, so no name can become markup. */

/** @typedef {Node | string | null | false | undefined} Child */
/** @typedef {Record<string, string | number | boolean | ((event: any) => unknown)>} Attributes */

/**
 * @template {Element} E
 * @param {E} node
 * @param {Attributes} attributes a function listens for the event of its name
 * @param {Child[]} children
 */
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else if (value !== false) node.setAttribute(name, value === true ? "" : String(value));
  }
  show(node, ...children);
  return node;
}

/**
 * Replaces what a node holds.
 * @param {Element} node
 * @param {Child[]} children
 */
export function show(node, ...children) {
  node.replaceChildren(.../** @type {(Node | string)[]} */ (children.filter(Boolean)));
}

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag @param {Attributes} attributes @param {Child[]} children
 */
export function el(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

/** @param {string} tag @param {Attributes} attributes @param {Child[]} children */
export function svg(tag, attributes, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

/** @param {string} selector @returns {any} */
export function find(selector) {
  return document.querySelector(selector);
}

/**
 * Shows a failure that belongs to no field.
 * @param {any} error
 */
export function report(error) {
  if (error && error.name === "AbortError") return;
  find("#notice").textContent = error ? error.message : "";
  find("#notice").hidden = !error;
}

/** @param {string} label @param {() => unknown} action @param {Attributes} attributes */
export function button(label, action, attributes = {}) {
  const click = () => Promise.resolve().then(action).catch(report);
  return el("button", { type: "button", click, ...attributes }, label);
}

/**
 * @param {string[][]} options values and labels
 * @param {(value: string) => unknown} chosen @param {Attributes} attributes
 */
export function menu(options, chosen, attributes = {}) {
  const items = options.map(([value, label]) => el("option", { value }, label));
  return el("select", { change: (event) => chosen(event.target.value), ...attributes }, ...items);
}

/** @param {string} title @param {Child[]} controls @param {Child[]} children */
export function card(title, controls, ...children) {
  const heading = el("div", { class: "row" }, el("h2", { class: "grow" }, title), ...controls);
  return el("section", { class: "card", "aria-label": title }, heading, ...children);
}

/** @param {string} name of a colour in the style sheet */
export function themed(name) {
  return getComputedStyle(document.body).getPropertyValue(`--${name}`).trim();
}

/**
 * Runs an action once calls have paused.
 * @param {number} milliseconds
 * @param {() => unknown} action
 */
export function debounced(milliseconds, action) {
  let timer = 0;
  return () => {
    clearTimeout(timer);
    timer = setTimeout(() => Promise.resolve().then(action).catch(report), milliseconds);
  };
}

/**
 * Calls back when the units or the theme change.
 * @param {() => unknown} redraw
 * @param {AbortSignal} signal
 */
export function onRestyle(redraw, signal) {
  find("#scale").addEventListener("change", redraw, { signal });
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", redraw, { signal });
}

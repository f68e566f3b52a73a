/* The form's controls. Each stands for one place in the document, and the schema says which kind
 * of control that needs. */
import { button, el, menu } from "./dom.js";
import { change, escaped, listAt, parsed, valueAt } from "./draft.js";
import { listOf, siOf, textOf, valueOf } from "./quantities.js";
import { capital, specAt, wordsOf } from "./schema.js";
import { titled, whole } from "./units.js";

/** @typedef {import("./dom.js").Child} Child */
/**
 * `opened` holds the pointers of fields that were asked for, and may still be empty.
 * @typedef {{edited: () => void, rebuilt: () => void, problem: any, opened: Set<string>}} Context
 */
/** @typedef {{unit?: string, placeholder?: string, replaces?: string, inSi?: boolean}} Options */

const MOST_ROWS = 100;

/** @param {string} label @param {HTMLElement} control */
export const labelled = (label, control) =>
  el("label", {}, label, control, el("span", { class: "error" }));

/** @param {string} legend @param {string} pointer @param {Child[]} children */
export const group = (legend, pointer, ...children) =>
  el(
    "fieldset",
    { "data-group": pointer || false },
    el("legend", {}, legend),
    ...children,
    el("span", { class: "error wide" }),
  );

/** @param {string} words */
export const hint = (words) => el("p", { class: "faint wide" }, words);

/** @param {Context} context @param {string} pointer @param {unknown} value */
export function set(context, pointer, value) {
  change(pointer, value);
  context.rebuilt();
}

/** @param {any} problem @param {string} pointer */
function typeAt(problem, pointer) {
  const [own, item] = [specAt(problem, pointer), specAt(problem, `${pointer}/0`)];
  return {
    unit: own.unit || (own.isList ? item.unit : ""),
    isList: own.isList && (!own.isNumber || Array.isArray(valueAt(problem, pointer))),
    isText: !own.isNumber && !own.isList,
    about: own.about,
  };
}

/** @param {Context} context @param {string} pointer @param {Options} options */
function textInput(context, pointer, options = {}) {
  const { isList, isText, about, ...found } = typeAt(context.problem, pointer);
  const { unit = found.unit, placeholder = "", replaces, inSi } = options;
  const value = valueAt(context.problem, pointer);
  const input = el("input", {
    placeholder,
    title: about,
    spellcheck: "false",
    autocomplete: "off",
  });
  input.dataset.pointer = pointer;
  input.value = isList && Array.isArray(value)
    ? value.map((item) => textOf(item, unit)).join("; ")
    : textOf(value, unit);
  const read = () => {
    if (!input.value.trim()) return undefined;
    if (isList) return listOf(input.value, unit);
    if (isText && options.unit === undefined) return input.value;
    const quantity = valueOf(input.value, unit, value);
    return inSi && !isNaN(siOf(quantity, unit)) ? siOf(quantity, unit) : quantity;
  };
  input.addEventListener("input", () => {
    if (replaces) change(replaces, undefined);
    change(pointer, read());
    context.edited();
  });
  return input;
}

/**
 * @param {Context} context @param {string} label @param {string} pointer @param {Options} options
 */
export function textField(context, label, pointer, options = {}) {
  const { unit = typeAt(context.problem, pointer).unit } = options;
  const input = textInput(context, pointer, options);
  const node = labelled(titled(label, unit), input);
  node.classList.toggle("wide", input.value.length > 22);
  return node;
}

/**
 * @param {Context} context @param {string} pointer
 * @param {string[][]} options values and labels
 * @param {(value: string) => void} chosen
 */
export function menuInput(
  context,
  pointer,
  options,
  chosen = (picked) => change(pointer, picked || undefined),
  value = String(valueAt(context.problem, pointer) || ""),
) {
  const isKnown = !value || options.some(([known]) => known === value);
  const select = menu(isKnown ? options : [...options, [value, value]], (picked) => {
    chosen(picked);
    context.rebuilt();
  }, { "data-pointer": pointer });
  select.selectedIndex = Math.max(0, [...select.options].findIndex((o) => o.value === value));
  return select;
}

/** @param {string[]} names */
export const optionsOf = (names) => names.map((name) => [name, name.replace(/_/g, " ")]);

/** @param {string} label @param {unknown} checked @param {(checked: boolean) => void} changed */
export function checkField(label, checked, changed, key = label) {
  const input = el("input", { type: "checkbox", checked: Boolean(checked), "data-focus": key });
  input.addEventListener("change", () => changed(input.checked));
  return el("label", { class: "inline wide" }, input, label);
}

/** @param {any} problem @param {string} pointer */
function isCompound(problem, pointer) {
  const [spec, value] = [specAt(problem, pointer), valueAt(problem, pointer)];
  const isObject = Boolean(value) && typeof value === "object" && !value.table && !value.formula;
  return spec.keys.length > 0 && (isObject || !spec.isNumber);
}

/** @param {any} problem @param {string} pointer */
function choicesAt(problem, pointer) {
  const { names, isNumber } = specAt(problem, pointer);
  if (!names || isNumber) return null;
  return [...(names.includes("auto") ? [] : [["", "–"]]), ...optionsOf(names)];
}

/**
 * @param {Context} context @param {string} pointer @param {string} label @returns {Child[]}
 */
export function fieldsAt(context, pointer, label) {
  const { problem } = context;
  const [spec, choices] = [specAt(problem, pointer), choicesAt(problem, pointer)];
  if (isCompound(problem, pointer)) {
    const keys = spec.keys.length <= 3 ? spec.keys.slice(0, 2) : [];
    const [shownKeys] = sortKeys(context, pointer, [...spec.required, ...keys], []);
    return shownKeys.flatMap((key) =>
      fieldsAt(context, `${pointer}/${key}`, `${label}: ${wordsOf(key)}`)
    );
  }
  if (choices) return [labelled(label, menuInput(context, pointer, choices))];
  if (spec.isList && specAt(problem, `${pointer}/0`).keys.length) {
    return [el("strong", { class: "wide" }, label), listing(context, pointer)];
  }
  if (!spec.isFlag) return [textField(context, label, pointer)];
  const switched = (/** @type {boolean} */ on) => set(context, pointer, on || undefined);
  return [checkField(label, valueAt(problem, pointer) === true, switched)];
}

/**
 * An object's keys that are shown, and the others.
 * @param {Context} context @param {string} pointer
 * @param {string[]} usual @param {string[]} skipped
 */
function sortKeys({ problem, opened }, pointer, usual, skipped) {
  const all = specAt(problem, pointer).keys.filter((key) => !skipped.includes(key));
  const isInUse = (/** @type {string} */ key) =>
    valueAt(problem, `${pointer}/${key}`) !== undefined || opened.has(`${pointer}/${key}`);
  const keys = [...new Set([...usual.filter((key) => all.includes(key)), ...all.filter(isInUse)])];
  return [keys, all.filter((key) => !keys.includes(key))];
}

/**
 * The keys that are not shown, with those of the small objects that are.
 * @param {Context} context @param {string} pointer @param {string[][]} keys shown and other
 */
function unshown(context, pointer, [shownKeys, others]) {
  const within = shownKeys.filter((key) => isCompound(context.problem, `${pointer}/${key}`))
    .flatMap((key) => {
      const { keys, required } = specAt(context.problem, `${pointer}/${key}`);
      const usual = [...required, ...(keys.length <= 3 ? keys.slice(0, 2) : [])];
      return sortKeys(context, `${pointer}/${key}`, usual, [])[1].map((inner) => `${key}/${inner}`);
    });
  return [...within, ...others].map((path) => [
    `${pointer}/${path}`,
    capital(path.split("/").map(wordsOf).join(": ")),
  ]);
}

/**
 * The usual keys of an object and those that it has. A menu offers the rest.
 * @param {Context} context @param {string} pointer
 * @param {string[]} usual @param {string[]} skipped
 */
export function objectFields(context, pointer, usual, skipped = []) {
  const keys = sortKeys(context, pointer, usual, skipped);
  const more = unshown(context, pointer, keys);
  const open = (/** @type {string} */ picked) => {
    context.opened.add(picked);
    context.rebuilt();
  };
  return [
    ...keys[0].flatMap((key) => fieldsAt(context, `${pointer}/${key}`, capital(wordsOf(key)))),
    more.length > 0 &&
    menu([["", "More…"], ...more], open, {
      class: "more",
      "aria-label": "More inputs",
      "data-focus": `more ${pointer}`,
    }),
  ];
}

/** @typedef {{title: string, cell: (pointer: string, index: number) => HTMLElement}} Column */

/**
 * @param {Context} context @param {string} list @param {string} path within an item
 * @returns {Column}
 */
export function columnAt(context, list, path, words = capital(wordsOf(path))) {
  const choices = choicesAt(context.problem, `${list}/0/${path}`);
  return {
    title: titled(words, typeAt(context.problem, `${list}/0/${path}`).unit),
    cell: (pointer) =>
      choices
        ? menuInput(context, `${pointer}/${path}`, choices)
        : textInput(context, `${pointer}/${path}`),
  };
}

/** @param {Context} context @param {string} pointer of a list @param {number} index */
export function removal(context, pointer, index, what = "row") {
  const remove = () => {
    const rest = listAt(pointer).filter((_, k) => k !== index);
    set(context, pointer, rest.length ? rest : undefined);
  };
  return button("×", remove, { "aria-label": `Remove ${what} ${index + 1}`, class: "remove" });
}

/**
 * A list as a table, with a row for each item.
 * @param {Context} context @param {string} pointer
 * @param {{columns?: Column[], adding?: string, fresh?: () => unknown}} how
 */
export function listing(context, pointer, how = {}) {
  const items = listAt(pointer, context.problem);
  const {
    columns = specAt(context.problem, `${pointer}/0`).keys.map((key) =>
      columnAt(context, pointer, key)
    ),
    adding = "Add a row",
    fresh = () => ({}),
  } = how;
  const cellOf = (/** @type {Column} */ { title, cell }, /** @type {number} */ k) => {
    const control = cell(`${pointer}/${k}`, k);
    if (!control.matches("button")) control.setAttribute("aria-label", `${title}, row ${k + 1}`);
    return el("td", {}, control);
  };
  const rows = items.slice(0, MOST_ROWS).map((_, k) =>
    el(
      "tr",
      { "data-group": `${pointer}/${k}` },
      ...columns.map((column) => cellOf(column, k)),
      el("td", {}, removal(context, pointer, k)),
    )
  );
  const headings = [...columns.map(({ title }) => el("th", { scope: "col" }, title)), el("td")];
  const table = el(
    "table",
    {},
    el("thead", {}, el("tr", {}, ...headings)),
    el("tbody", {}, ...rows),
  );
  return el(
    "div",
    { class: "listing wide", "data-group": pointer },
    rows.length > 0 && el("div", { class: "scroll whole" }, table),
    items.length > MOST_ROWS &&
      hint(`The other ${whole(items.length - MOST_ROWS)} are in the JSON.`),
    el("span", { class: "error" }),
    el("div", {}, button(adding, () => set(context, pointer, [...listAt(pointer), fresh()]))),
  );
}

/**
 * A name that other parts of the document refer to. One that is empty or taken is not passed on.
 * @param {Context} context @param {string} key @param {string} name @param {string[]} taken
 * @param {(problem: any, name: string) => void} rename
 */
export function nameInput(context, key, name, taken, rename) {
  const input = el("input", { value: name, "data-focus": key, autocomplete: "off" });
  input.addEventListener("input", () => {
    const isFree = input.value !== "" && (input.value === name || !taken.includes(input.value));
    input.setAttribute("aria-invalid", String(!isFree));
    if (!isFree) return;
    const problem = parsed();
    rename(problem, input.value);
    set(context, "", problem);
  });
  return input;
}

/** @param {string} stem @param {string[]} taken */
export function freshName(stem, taken) {
  let number = taken.length + 1;
  while (taken.includes(`${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}

/** @param {string} name */
export const materialPointer = (name) => `/model/materials/${escaped(name)}`;

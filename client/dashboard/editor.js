/* The page where a problem is made: a form, a picture and the JSON, kept in step. */
import { ApiError, call, copyAsCurl, post } from "./api.js";
import { bodyPicture } from "./body.js";
import { button, card, debounced, el, find, menu, report, show } from "./dom.js";
import {
  draft,
  filesInUse,
  load,
  markSafe,
  mayReplace,
  parsed,
  replace,
  setText,
  valueAt,
} from "./draft.js";
import { formFields } from "./form.js";
import { learnGroups, takeMesh } from "./form_files.js";
import { labelOf } from "./schema.js";
import { STARTERS } from "./starters.js";
import { whole } from "./units.js";

const FIRST_EXAMPLE = "finned-tube.json";

/** @param {string} name */
const loadExample = (name) => load(`examples/${name}`, (file) => `examples/${file}`);

/**
 * The control that a pointer leads to, or else the smallest group that holds it.
 * @param {HTMLElement} form @param {string} pointer
 */
function fieldAt(form, pointer) {
  const all =
    /** @type {HTMLElement[]} */ ([...form.querySelectorAll("[data-pointer], [data-group]")]);
  const own = (/** @type {HTMLElement} */ node) => node.dataset.pointer || node.dataset.group || "";
  const holders = all.filter((node) => `${pointer}/`.startsWith(`${own(node)}/`));
  const within = all.find((node) =>
    pointer.split("/").length > 3 && own(node).startsWith(`${pointer}/`)
  );
  const smallest = holders.sort((a, b) => own(b).length - own(a).length)[0];
  return smallest && own(smallest) === pointer ? smallest : within || smallest;
}

/**
 * The server names a field by its path in the JSON, and the form by its words.
 * @param {{pointer: string, message: string}} about
 */
function inWords({ pointer, message }) {
  const label = labelOf(parsed(), pointer);
  return label
    ? message.replace(/^(model|analysis|solver|study|probes)[.[]\S*/, () => label)
    : message;
}

/**
 * Marks its field, and puts its words beside that. Returns the field, if the form has it.
 * @param {HTMLElement} form @param {{pointer: string, message: string} | null} error
 */
function markError(form, error) {
  form.querySelectorAll("[aria-invalid]").forEach((node) => node.removeAttribute("aria-invalid"));
  form.querySelectorAll(".error").forEach((node) => (node.textContent = ""));
  const field = error && fieldAt(form, error.pointer);
  if (!error || !field) return null;
  const holder = field.closest("label, .listing, fieldset") || field;
  field.setAttribute("aria-invalid", "true");
  /** @type {Element} */ (holder.querySelector(":scope > .error")).textContent = inWords(error);
  return field;
}

/**
 * Rebuilds a form, and leaves the focus and the caret where they were.
 * @param {HTMLElement} form @param {import("./dom.js").Child[]} fields
 */
function refill(form, fields) {
  const keyOf = (/** @type {any} */ node) => node.dataset.focus || node.dataset.pointer;
  const before = /** @type {any} */ (document.activeElement);
  const [key, caret] = form.contains(before) ? [keyOf(before), before.selectionStart] : [];
  show(form, ...fields);
  const after = /** @type {any} */ (
    [...form.querySelectorAll("input, select")].find((node) => key && keyOf(node) === key)
  );
  if (after) after.focus({ preventScroll: true });
  if (after && typeof caret === "number") after.setSelectionRange(caret, caret);
}

/** @param {HTMLElement} main @param {AbortSignal} signal */
export async function editorPage(main, signal) {
  const [{ examples }] = await Promise.all([
    call("examples", { signal }),
    draft.text || loadExample(FIRST_EXAMPLE),
  ]);
  const form = el("div", { class: "stack", id: "form" });
  const picture = bodyPicture(rebuilt, signal);
  const messages = el("div", { class: "stack", id: "messages" });
  const curl = el("div", { class: "stack" });
  const size = el("span", { class: "faint", id: "size", role: "status" });
  const source = el("textarea", {
    id: "json",
    rows: 20,
    spellcheck: "false",
    "aria-label": "The document as JSON",
  });
  /** @type {Set<string>} */
  const opened = new Set();

  /** @param {{pointer: string, message: string}} about @param {string} words */
  function banner(about, words, kind = "") {
    const goTo = () => {
      const field = fieldAt(form, about.pointer);
      if (field) field.scrollIntoView({ block: "center" });
      if (field) field.focus({ preventScroll: true });
    };
    return el(
      "p",
      { class: `banner ${kind}`, role: Boolean(kind) && "alert" },
      `${words} `,
      Boolean(fieldAt(form, about.pointer)) && button("Show me", goTo, { class: "link" }),
    );
  }

  /**
   * On a narrow screen they are far below.
   * @param {string} words
   */
  const toMessages = (words) =>
    button(words, () => messages.scrollIntoView({ block: "center" }), { class: "link" });

  /** @param {ApiError} error */
  function refuse(error) {
    show(size, toMessages("There is an error"));
    show(messages, banner(error, inWords(error), "bad"));
    return markError(form, error);
  }

  const check = debounced(250, async () => {
    if (await learnGroups()) return rebuilt();
    const { text } = draft;
    const plan = await post("v1/validate", text, filesInUse(), { signal }).catch((error) => error);
    if (text !== draft.text || signal.aborted) return;
    /** @type {{code: string, pointer: string, message: string}[]} */
    const diagnostics = plan.diagnostics || [];
    if (plan instanceof ApiError) refuse(plan);
    else if (plan instanceof Error) throw plan;
    else {
      markError(form, diagnostics.find(({ code }) => code === "study_value_refused") || null);
      show(messages, ...diagnostics.map((one, k) => banner(one, `${k + 1}. ${one.message}`)));
      const megabytes = whole(Math.ceil(plan.memory_bytes / 1e6));
      const count = diagnostics.length;
      show(
        size,
        `${whole(plan.mesh.nodes)} nodes, about ${megabytes} MB `,
        count > 0 && toMessages(count > 1 ? `${count} warnings` : "A warning"),
      );
    }
    await picture.fetchPreview(diagnostics);
  });

  /** A field that another one replaces is emptied. */
  function edited() {
    const problem = parsed();
    for (const input of form.querySelectorAll("input")) {
      const { pointer } = input.dataset;
      const isGone = pointer && input.type === "text" && valueAt(problem, pointer) === undefined;
      if (isGone && input !== document.activeElement) input.value = "";
    }
    if (source.value !== draft.text) source.value = draft.text;
    picture.draw();
    show(curl);
    check();
  }

  function rebuilt() {
    refill(form, formFields({ edited, rebuilt, opened, problem: parsed() }));
    edited();
  }

  async function solve() {
    try {
      const job = await post("v1/jobs", draft.text, filesInUse());
      markSafe();
      location.hash = `#/jobs/${job.id}`;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const field = refuse(error);
      if (field) field.focus();
    }
  }

  /** @param {() => unknown} start */
  async function startAgain(start) {
    if (!mayReplace()) return;
    await start();
    opened.clear();
    report(null);
    rebuilt();
  }

  /** @param {string} id @param {string[][]} options @param {(name: string) => unknown} start */
  function startMenu(id, options, start) {
    const select = menu(options, (name) => {
      select.value = "";
      startAgain(() => start(name)).catch(report);
    }, { id, "aria-label": options[0][1] });
    return select;
  }

  /** @param {DragEvent} event */
  async function drop(event) {
    const files = [...(event.dataTransfer ? event.dataTransfer.files : [])];
    if (!files.length) return;
    event.preventDefault();
    report(null);
    const problem = files.find(({ name }) => /\.json$/i.test(name));
    if (problem) {
      const others = new Map(files.map((file) => [file.name, file]));
      return startAgain(async () => replace(JSON.parse(await problem.text()), others));
    }
    if (valueAt(parsed(), "/model/type") !== "mesh") {
      await startAgain(() => replace(STARTERS.mesh[1]));
    }
    if (valueAt(parsed(), "/model/type") === "mesh") await takeMesh(files).then(rebuilt);
  }

  source.addEventListener("input", () => {
    setText(source.value);
    opened.clear();
    rebuilt();
  });
  main.addEventListener("keydown", (event) => {
    if (event.key === "Enter" && (event.ctrlKey || event.metaKey)) solve().catch(report);
  }, { signal });
  addEventListener("dragover", (event) => event.preventDefault(), { signal });
  addEventListener("drop", (event) => drop(event).catch(report), { signal });
  find("#scale").addEventListener("change", rebuilt, { signal });
  const kinds = Object.entries(STARTERS).map(([name, [words]]) => [name, words]);
  const named = examples.map((/** @type {string} */ name) => [
    name,
    name.replace(".json", "").replace(/-/g, " "),
  ]);
  show(
    main,
    el(
      "div",
      { class: "row toolbar" },
      button("Solve", solve, { class: "primary", id: "solve", title: "Ctrl+Enter" }),
      startMenu("new", [["", "New problem…"], ...kinds], (name) => replace(STARTERS[name][1])),
      startMenu("examples", [["", "Examples…"], ...named], loadExample),
      size,
    ),
    el(
      "div",
      { class: "columns editor" },
      el("section", { class: "card", "aria-label": "Form" }, form),
      el(
        "div",
        { class: "stack aside" },
        messages,
        card("Body", [], picture.node),
        el(
          "details",
          { class: "card" },
          el("summary", {}, "The same as JSON"),
          source,
          button("Copy as curl", () => copyAsCurl(draft.text, [...filesInUse().keys()], curl)),
          curl,
        ),
      ),
    ),
  );
  rebuilt();
}

/* The page where a problem is made: a form, a picture and the JSON, kept in step. */
import { ApiError, call, copyAsCurl, post } from "./api.js";
import { button, card, debounced, el, menu, report, show } from "./dom.js";
import { draft, load, namedFiles, parsed, setText, valueAt } from "./draft.js";
import { formFields } from "./form.js";
import { previewOf } from "./preview.js";
import { sketchOf } from "./sketch.js";
import { whole } from "./units.js";

const FIRST_EXAMPLE = "finned-tube.json";

/** @param {string} name */
const loadExample = (name) => load(`examples/${name}`, (file) => `examples/${file}`);

const filesInUse = () =>
  new Map([...draft.files].filter(([name]) => !parsed() || namedFiles(parsed()).includes(name)));

/**
 * Beside its field, when the form has that.
 * @param {HTMLElement} form
 * @param {HTMLElement} elsewhere
 * @param {ApiError | null} error
 */
function showError(form, elsewhere, error) {
  const controls = /** @type {HTMLElement[]} */ ([...form.querySelectorAll("[data-pointer]")]);
  const own = controls.find((control) =>
    error && `${error.pointer}/`.startsWith(`${control.dataset.pointer}/`)
  );
  for (const control of controls) {
    control.setAttribute("aria-invalid", String(control === own));
    /** @type {Element} */ (control.nextElementSibling).textContent = error && control === own
      ? error.message
      : "";
  }
  show(elsewhere, error && !own && el("p", { class: "banner bad", role: "alert" }, error.message));
  return own;
}

/** @param {HTMLElement} main @param {AbortSignal} signal */
export async function editorPage(main, signal) {
  const [schema, { examples }] = await Promise.all([
    call("schema.json", { signal }),
    call("examples", { signal }),
    draft.text || loadExample(FIRST_EXAMPLE),
  ]);
  const form = el("div", { class: "stack" });
  const picture = el("div", { class: "stack", id: "picture" });
  const messages = el("div", { class: "stack", id: "messages" });
  const curl = el("div", { class: "stack" });
  const size = el("span", { class: "faint", id: "size", role: "status" });
  const source = el("textarea", {
    id: "json",
    rows: 20,
    spellcheck: "false",
    "aria-label": "The document as JSON",
  });
  const isTube = () => valueAt(parsed(), "/model/type") === "finned_tube";

  const check = debounced(250, async () => {
    const { text } = draft;
    const isCurrent = () => text === draft.text;
    try {
      const plan = await post("v1/validate", text, filesInUse(), { signal });
      const preview = isTube() ? null : await post("v1/preview", text, filesInUse(), { signal });
      if (!isCurrent()) return;
      showError(form, messages, null);
      show(
        messages,
        ...plan.warnings.map((/** @type {string} */ words) => el("p", { class: "banner" }, words)),
      );
      size.textContent = `${whole(plan.mesh.nodes)} nodes, about ${
        whole(Math.ceil(plan.memory_bytes / 1e6))
      } MB`;
      if (preview) show(picture, ...previewOf(preview));
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      if (!isCurrent()) return;
      showError(form, messages, error);
      size.textContent = "";
    }
  });

  function edited() {
    if (source.value !== draft.text) source.value = draft.text;
    if (isTube()) show(picture, sketchOf(valueAt(parsed(), "/model/geometry")));
    show(curl);
    check();
  }

  function rebuilt() {
    const focused = document.activeElement instanceof HTMLElement &&
      document.activeElement.dataset.pointer;
    show(form, ...formFields({ edited, rebuilt, schema, problem: parsed() }));
    for (const control of form.querySelectorAll("select, input")) {
      if (control instanceof HTMLElement && control.dataset.pointer === focused) control.focus();
    }
    edited();
  }

  async function solve() {
    try {
      location.hash = `#/jobs/${(await post("v1/jobs", draft.text, filesInUse())).id}`;
    } catch (error) {
      if (!(error instanceof ApiError)) throw error;
      const control = showError(form, messages, error);
      if (control) control.focus();
    }
  }

  source.addEventListener("input", () => {
    setText(source.value);
    rebuilt();
  });
  main.addEventListener(
    "keydown",
    (event) => event.key === "Enter" && (event.ctrlKey || event.metaKey) && solve().catch(report),
    { signal },
  );
  const starts = menu(
    [
      ["", "Start from an example…"],
      ...examples.map((
        /** @type {string} */ name,
      ) => [name, name.replace(".json", "").replace(/-/g, " ")]),
    ],
    (name) => name && loadExample(name).then(() => show(picture)).then(rebuilt, report),
    { id: "examples", "aria-label": "Examples" },
  );
  show(
    main,
    el(
      "div",
      { class: "row" },
      button("Solve", solve, { class: "primary", id: "solve", title: "Ctrl+Enter" }),
      starts,
      button("Copy as curl", () => copyAsCurl(draft.text, [...filesInUse().keys()], curl)),
      size,
    ),
    curl,
    messages,
    el(
      "div",
      { class: "columns" },
      el("section", { class: "card", "aria-label": "Form" }, form),
      el("div", { class: "stack" }, card("Body", [], picture), card("JSON", [], source)),
    ),
  );
  rebuilt();
}

/* The list of jobs, and what can be done to one. */
import { ApiError, call, pause, send } from "./api.js";
import { button, debounced, el, report, show } from "./dom.js";
import { load, mayReplace } from "./draft.js";
import { figureOf, systemName } from "./units.js";

const PAGE = 50;

/** @type {Record<string, string>} */
const HEADLINES = {
  "rating.duty": "duty",
  "peak.temperature": "peak",
  "fin.heat_per_length": "of tube",
  "temperature.max": "hottest",
  "solution.max": "greatest",
};

/** @param {any} job @returns {string} */
export const nameOf = (job) => job.name || `Job ${job.id.slice(0, 8)}`;

/** @param {any} job */
function headlineOf({ headline, waiting_for: need, error }) {
  if (!headline) {
    return [el("span", { class: "faint" }, need ? `Needs ${need}` : error && error.title)];
  }
  const { path, value, unit } = headline;
  const size = path === "fin.heat_per_length" ? Math.abs(value) : value;
  return [
    figureOf(size, unit === "W" ? "kW" : unit),
    el("span", { class: "faint" }, ` ${HEADLINES[path]}`),
  ];
}

/** @param {any} job */
export function stateOf(job) {
  const words = job.state === "succeeded" ? job.status.replace("_", " ") : job.state;
  return el("span", {
    class: `state ${
      words === "converged" ? "good" : words === "failed" || words === "not converged" ? "bad" : ""
    }`,
  }, words);
}

/** @param {any} job @param {(deleted: boolean) => unknown} done */
export function actionsFor(job, done) {
  const path = `v1/jobs/${job.id}`;
  const edit = async () => {
    if (!mayReplace()) return;
    await load(`${path}/document`, (name) => `${path}/file?name=${encodeURIComponent(name)}`);
    location.hash = "#/";
  };
  const remove = async () => {
    if (!confirm(`Delete ${job.name || "this job"} and its results?`)) return;
    await send(path, { method: "DELETE" });
    done(true);
  };
  return [
    !job.finished &&
    button("Cancel", () => send(`${path}/cancel`, { method: "POST" }).then(() => done(false))),
    button("Edit and rerun", edit),
    button("Delete", remove),
  ];
}

/** @param {any} job @param {() => unknown} refresh @param {Set<string>} chosen */
function rowOf(job, refresh, chosen) {
  const choose = (/** @type {any} */ { target }) => {
    if (target.checked) chosen.add(job.id);
    else chosen.delete(job.id);
    refresh();
  };
  const box = { type: "checkbox", checked: chosen.has(job.id), change: choose };
  return el(
    "tr",
    {},
    el(
      "td",
      {},
      el(
        "label",
        { class: "inline" },
        el("input", { ...box, "aria-label": `Compare ${nameOf(job)}` }),
        el("a", { href: `#/jobs/${job.id}` }, nameOf(job)),
      ),
    ),
    el("td", {}, job.model.replace("_", " ")),
    el("td", {}, ...headlineOf(job)),
    el("td", {}, stateOf(job)),
    el("td", { class: "optional" }, new Date(job.created).toLocaleString()),
    el("td", {}, el("div", { class: "row" }, ...actionsFor(job, refresh))),
  );
}

/** @param {HTMLElement} main @param {AbortSignal} signal */
export async function jobsPage(main, signal) {
  const body = el("tbody");
  const empty = el("p", { class: "faint", hidden: true }, "No job was found.");
  /** The paths of the pages that were walked through. */
  const trail = [`v1/jobs?limit=${PAGE}`];
  /**
   * A row is replaced only when its job has changed, so that the focus stays.
   * @type {Map<string, HTMLElement>}
   */
  let rows = new Map();
  const pager = el("div", { class: "row" });
  /** @type {Set<string>} */
  const chosen = new Set();
  const compare = button("Compare", () => (location.hash = `#/compare/${[...chosen].join()}`), {
    disabled: true,
    title: "Tick two or more jobs",
  });
  /** @type {HTMLInputElement} */
  const search = el("input", {
    type: "search",
    id: "search",
    maxlength: 60,
    placeholder: "Search by name or model",
    "aria-label": "Search",
    input: debounced(200, () => {
      trail.splice(0, Infinity, `v1/jobs?limit=${PAGE}&search=${encodeURIComponent(search.value)}`);
      return refresh();
    }),
  });

  /** @returns {Promise<void>} */
  async function refresh() {
    const path = trail[trail.length - 1];
    compare.disabled = chosen.size < 2;
    const { jobs, next } = await call(path, { signal });
    if (path !== trail[trail.length - 1]) return;
    /** @type {string[]} */
    const keys = jobs.map((/** @type {any} */ job) =>
      [job.id, job.state, job.waiting_for, systemName()].join()
    );
    const place = `${trail.length} ${next}`;
    empty.hidden = keys.length > 0;
    rows.forEach((row, key) => keys.includes(key) || row.remove());
    rows = new Map(keys.map((key, k) => [key, rows.get(key) || rowOf(jobs[k], refresh, chosen)]));
    [...rows.values()].forEach((row, k) =>
      body.children[k] === row || body.insertBefore(row, body.children[k] || null)
    );
    if (pager.dataset.place === place) return;
    pager.dataset.place = place;
    show(
      pager,
      trail.length > 1 && button("Newer", () => trail.pop() && refresh()),
      next && button("Older", () => trail.push(`v1/jobs?${next.split("?")[1]}`) && refresh()),
    );
  }

  const headings = ["Job", "Model", "Result", "State", "Submitted", "Actions"].map((title, k) =>
    el("th", { scope: "col", class: k === 4 && "optional" }, title)
  );
  const table = el("table", { id: "jobs" }, el("thead", {}, el("tr", {}, ...headings)), body);
  show(
    main,
    el("div", { class: "row" }, el("h1", { class: "grow" }, "Jobs"), search, compare),
    el("section", { class: "card" }, el("div", { class: "scroll whole" }, table), empty, pager),
  );
  for (let wasDown = false; !signal.aborted; await pause(1000)) {
    const failure = document.hidden ? null : await refresh().catch((error) => error);
    if (failure || wasDown) report(failure);
    wasDown = failure instanceof ApiError;
  }
}

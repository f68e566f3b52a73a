/* The list of jobs, and what can be done to one. */
import { ApiError, call, pause, send } from "./api.js";
import { button, el, report, show } from "./dom.js";
import { load } from "./draft.js";

const PAGE = 50;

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

/** @param {any} job @param {() => unknown} refresh */
function rowOf(job, refresh) {
  return el(
    "tr",
    {},
    el("td", {}, el("a", { href: `#/jobs/${job.id}` }, job.name || job.id.slice(0, 8))),
    el("td", { class: "optional" }, job.model.replace("_", " ")),
    el("td", {}, stateOf(job)),
    el("td", { class: "optional" }, new Date(job.created).toLocaleString()),
    el("td", {}, el("div", { class: "row" }, ...actionsFor(job, refresh))),
  );
}

/** @param {HTMLElement} main @param {AbortSignal} signal */
export async function jobsPage(main, signal) {
  const body = el("tbody");
  const empty = el("p", { class: "faint", hidden: true }, "There are no jobs yet.");
  /** The paths of the pages that were walked through. */
  const trail = [`v1/jobs?limit=${PAGE}`];
  /**
   * A row is replaced only when its job has changed, so that the focus stays.
   * @type {Map<string, HTMLElement>}
   */
  let rows = new Map();
  const pager = el("div", { class: "row" });

  async function refresh() {
    const { jobs, next } = await call(trail[trail.length - 1], { signal });
    /** @type {string[]} */
    const keys = jobs.map((/** @type {any} */ job) => job.id + job.state);
    const place = `${trail.length} ${next}`;
    empty.hidden = keys.length > 0;
    rows.forEach((row, key) => keys.includes(key) || row.remove());
    rows = new Map(keys.map((key, k) => [key, rows.get(key) || rowOf(jobs[k], refresh)]));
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

  const headings = ["Job", "Model", "State", "Submitted", "Actions"].map((title, k) =>
    el("th", { scope: "col", class: k % 2 === 1 && "optional" }, title)
  );
  const table = el("table", { id: "jobs" }, el("thead", {}, el("tr", {}, ...headings)), body);
  show(
    main,
    el("h1", {}, "Jobs"),
    el("section", { class: "card" }, el("div", { class: "scroll whole" }, table), empty, pager),
  );
  for (let wasDown = false; !signal.aborted; await pause(1000)) {
    const failure = document.hidden ? null : await refresh().catch((error) => error);
    if (failure || wasDown) report(failure);
    wasDown = failure instanceof ApiError;
  }
}

/* One job's page, live until it ends. */
import { call, copyAsCurl, download, follow, send } from "./api.js";
import { button, card, el, show } from "./dom.js";
import { namedFiles, parsed } from "./draft.js";
import { actionsFor, nameOf, stateOf } from "./jobs.js";
import { newProgress, note, residualCard } from "./progress.js";
import { headline, historyCard, rowsCard, solutionCards } from "./result.js";
import { studyCards } from "./runs.js";
import { showTables } from "./tables.js";
import { numeral, systemName, whole } from "./units.js";

const LOST = "The connection was lost; trying again…";

/** @param {string} id @param {any} result @param {any} problem */
function downloadsCard(id, result, problem) {
  const names = [
    !["network", "matrix"].includes(problem.model.type) && "field.vtu",
    result.solution ? "field.mtx" : "field.csv",
    result.history && "history.csv",
    result.runs && "runs.csv",
    ...(problem.report && problem.report.system ? ["matrix.mtx", "rhs.mtx"] : []),
    "residuals.csv",
    "result.json",
    "document.json",
  ];
  const withUnits = el("input", { type: "checkbox", id: "with-units" });
  const saveAs = (/** @type {string} */ name) => {
    const query = withUnits.checked && name.endsWith(".csv") ? `?units=${systemName()}` : "";
    return download(
      `v1/jobs/${id}/${name.replace(".json", "")}${query}`,
      `${id.slice(0, 8)}-${name}`,
    );
  };
  return card(
    "Downloads",
    [el("label", { class: "inline" }, withUnits, "CSV files in my units")],
    el("div", { class: "row" }, ...names.map((name) => name && button(name, () => saveAs(name)))),
  );
}

/** @param {any} event a residual */
function whereabouts(event) {
  const counts = ["run", "step", "newton", "iteration"].filter((key) => event[key]);
  return [
    ...counts.map((key) => `${key.replace("newton", "Newton")} ${whole(event[key])}`),
    `residual ${numeral(event.residual, 2)}`,
  ].join(", ");
}

/** @param {HTMLElement} main @param {AbortSignal} signal @param {string} id */
export async function jobPage(main, signal, id) {
  const job = await call(`v1/jobs/${id}`, { signal });
  const text = await (await send(`v1/jobs/${id}/document`, { signal })).text();
  const problem = parsed(text) || { model: { type: job.model } };
  const progress = newProgress();
  const [heading, top, curl, charts] = [
    el("div", { class: "row" }),
    el("div", { class: "stack" }),
    el("div", { class: "stack" }),
    el("div", { class: "tiles" }),
  ];
  const status = el(
    "p",
    { class: "faint", id: "status" },
    job.waiting_for ? `Waiting for ${job.waiting_for}.` : "\u00a0",
  );
  const saveReport = () =>
    download(`v1/jobs/${id}/report.html?units=${systemName()}`, `${id.slice(0, 8)}-report.html`);
  const drawHeading = () =>
    show(
      heading,
      el("h1", { class: "grow" }, nameOf(job)),
      stateOf(job),
      job.state === "succeeded" && button("Report", saveReport, { class: "primary" }),
      ...actionsFor(job, (deleted) => deleted && (location.hash = "#/jobs")),
      button("Copy as curl", () => copyAsCurl(text, namedFiles(problem), curl)),
    );
  drawHeading();
  document.title = `${nameOf(job)} · krytherm`;

  const study = problem.study && problem.study.type !== "rating" &&
    studyCards(progress, problem, signal);
  const history = problem.analysis && problem.analysis.initial_temperature && problem.probes &&
    historyCard(progress, problem.probes, signal);
  const residuals = residualCard(progress, problem, signal);
  const drawAll = () => [study, history, residuals].forEach((part) => part && part.draw());
  show(charts, study && study.curve, history && history.node, residuals.node);
  show(main, heading, curl, status, top, charts, study && study.table);

  const live = { changed: false };
  const timer = setInterval(() => {
    if (!live.changed) return;
    live.changed = false;
    if (job.state === "queued") {
      job.state = "running";
      drawHeading();
    }
    if (progress.latest) status.textContent = whereabouts(progress.latest);
    drawAll();
  }, 200);
  const take = (/** @type {any} */ event) => {
    note(progress, event);
    live.changed = true;
  };
  const connected = (/** @type {boolean} */ up) => {
    if (!up || status.textContent === LOST) status.textContent = up ? "\u00a0" : LOST;
  };
  const { result, error } = await follow(id, take, connected, signal).finally(() =>
    clearInterval(timer)
  );

  Object.assign(job, await call(`v1/jobs/${id}`, { signal }));
  if (result && result.history) Object.assign(progress, result.history);
  status.remove();
  drawHeading();
  if (result) {
    const tables = el("div", { class: "tiles", id: "tables" });
    show(top, ...headline(result, problem, signal));
    const [field, line] = result.mesh ? await solutionCards(id, result, signal) : [];
    const rows = result.rating && rowsCard(result.rating.rows, signal);
    show(charts, study && study.curve, rows, field, history && history.node, line);
    main.append(tables, downloadsCard(id, result, problem));
    await showTables(id, tables, residuals.node, signal);
  } else {
    show(
      top,
      el(
        "p",
        { class: job.state === "cancelled" ? "banner" : "banner bad", role: "alert" },
        error.detail,
      ),
    );
  }
  drawAll();
}

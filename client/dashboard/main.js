/* The page that an address stands for. */
import { call } from "./api.js";
import { comparePage } from "./compare.js";
import { find, report, show } from "./dom.js";
import { restored } from "./draft.js";
import { editorPage } from "./editor.js";
import { jobPage } from "./job.js";
import { jobsPage } from "./jobs.js";
import { schema } from "./schema.js";
import { systems } from "./units.js";

/** @type {[RegExp, (main: HTMLElement, signal: AbortSignal, part: string) => Promise<void>][]} */
const PAGES = [
  [/^#\/jobs\/([0-9a-f]+)$/, jobPage],
  [/^#\/compare\/([0-9a-f,]+)$/, comparePage],
  [/^#\/jobs$/, jobsPage],
  [/^/, editorPage],
];

const ready = Promise.all([
  call("schema.json").then((found) => Object.assign(schema, found)),
  call("units.json").then((found) => Object.assign(systems, found)),
  restored,
]);
let page = new AbortController();

async function route() {
  const [pattern, open] = PAGES.filter(([address]) => address.test(location.hash))[0];
  page.abort();
  page = new AbortController();
  const { signal } = page;
  report(null);
  show(find("main"));
  document.title = "krytherm";
  document.querySelectorAll("nav a").forEach((link, k) => {
    if ((k === 0) === (open === editorPage)) link.setAttribute("aria-current", "page");
    else link.removeAttribute("aria-current");
  });
  await ready;
  if (!signal.aborted) await open(find("main"), signal, (pattern.exec(location.hash) || [])[1]);
}

find("#scale").value = localStorage.getItem("scale") || "K";
find("#scale").addEventListener(
  "change",
  () => localStorage.setItem("scale", find("#scale").value),
);
addEventListener("hashchange", () => {
  route().catch(report);
  find("main").focus({ preventScroll: true });
  scrollTo(0, 0);
});
route().catch(report);

/* The page that an address stands for. */
import { find, report, show } from "./dom.js";
import { editorPage } from "./editor.js";
import { jobPage } from "./job.js";
import { jobsPage } from "./jobs.js";

let page = new AbortController();

function route() {
  const [, section, id] = /^#\/(jobs)(?:\/([0-9a-f]+))?$/.exec(location.hash) || [];
  const main = find("main");
  page.abort();
  page = new AbortController();
  report(null);
  show(main);
  document.title = "krytherm";
  document.querySelectorAll("nav a").forEach((
    link,
    k,
  ) => (k === (section ? 1 : 0)
    ? link.setAttribute("aria-current", "page")
    : link.removeAttribute("aria-current"))
  );
  (id
    ? jobPage(main, page.signal, id)
    : section
    ? jobsPage(main, page.signal)
    : editorPage(main, page.signal)).catch(report);
}

find("#scale").value = localStorage.getItem("scale") || "K";
find("#scale").addEventListener(
  "change",
  () => localStorage.setItem("scale", find("#scale").value),
);
addEventListener("hashchange", () => {
  route();
  find("main").focus({ preventScroll: true });
  scrollTo(0, 0);
});
route();

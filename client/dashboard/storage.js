/* Keeps this tab's draft in the browser's database, which can hold files. */

const KEPT_DAYS = 30;
const tab = sessionStorage.getItem("tab") || `${Date.now()} ${Math.random()}`;
sessionStorage.setItem("tab", tab);

/** @param {IDBRequest} request @returns {Promise<any>} */
const answerOf = (request) =>
  new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });

async function open() {
  const request = indexedDB.open("krytherm");
  request.onupgradeneeded = () => request.result.createObjectStore("drafts");
  return /** @type {IDBDatabase} */ (await answerOf(request));
}

/** A browser that keeps nothing still works, until the next reload. */
const database = open().catch(() => null);

async function drafts() {
  const opened = await database;
  return opened && opened.transaction("drafts", "readwrite").objectStore("drafts");
}

/**
 * The database may not get to the last keystroke before a reload, so a short text is kept twice.
 * @param {{text: string}} draft
 */
export function keep(draft) {
  if (draft.text.length < 1e6) sessionStorage.setItem("draft", draft.text);
  else sessionStorage.removeItem("draft");
  drafts().then((store) => store && store.put(draft, tab)).catch(() => null);
}

/** A tab's key starts with its time, so those of old tabs come first. */
export async function kept() {
  const store = await drafts();
  const text = sessionStorage.getItem("draft");
  const latest = text === null ? {} : { text };
  if (!store) return latest;
  const found = answerOf(store.get(tab)).catch(() => ({}));
  store.delete(IDBKeyRange.upperBound(String(Date.now() - KEPT_DAYS * 864e5)));
  return { ...await found, ...latest };
}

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

/** @param {object} draft */
export function keep(draft) {
  drafts().then((store) => store && store.put(draft, tab)).catch(() => null);
}

/** A tab's key starts with its time, so those of old tabs come first. */
export async function kept() {
  const store = await drafts();
  if (!store) return {};
  const found = answerOf(store.get(tab)).catch(() => ({}));
  store.delete(IDBKeyRange.upperBound(String(Date.now() - KEPT_DAYS * 864e5)));
  return found;
}

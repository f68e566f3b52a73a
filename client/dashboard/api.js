/* The public API, with the key asked for when it is needed. */
import { el, find } from "./dom.js";

export class ApiError extends Error {
  /** @param {{detail: string, status?: number, pointer?: string}} problem */
  constructor(problem) {
    super(problem.detail);
    this.status = problem.status || 0;
    this.pointer = problem.pointer || "";
  }
}

/** @type {Promise<void> | null} */
let asking = null;

export const storedKey = () => sessionStorage.getItem("key") || "";

/** @param {boolean} wasRefused */
function askForKey(wasRefused) {
  const dialog = find("#key");
  const input = find("#key input");
  find("#key .error").textContent = wasRefused ? "That key was refused." : "";
  dialog.showModal();
  return new Promise((resolve) => {
    find("#key button").onclick = () => dialog.close();
    input.onkeyup = (/** @type {KeyboardEvent} */ event) =>
      event.key === "Enter" && input.value && dialog.close();
    dialog.onclose = () => {
      sessionStorage.setItem("key", input.value.trim().replace(/[^!-~]/g, "?"));
      input.value = "";
      asking = null;
      resolve(undefined);
    };
  });
}

/** @param {string} path @param {RequestInit} options @returns {Promise<Response>} */
export async function send(path, options = {}) {
  const key = storedKey();
  const headers = new Headers(options.headers);
  if (key) headers.set("Authorization", `Bearer ${key}`);
  const reply = await fetch(path, { ...options, headers }).catch((error) => {
    throw error.name === "AbortError"
      ? error
      : new ApiError({ detail: "The server cannot be reached." });
  });
  if (reply.status === 401) {
    if (key === storedKey()) await (asking = asking || askForKey(Boolean(key)));
    return send(path, options);
  }
  if (reply.ok) return reply;
  const unread = { detail: `The server answered ${reply.status}.`, status: reply.status };
  throw new ApiError(await reply.json().catch(() => unread));
}

/** @param {string} path @param {RequestInit} options @returns {Promise<any>} */
export async function call(path, options = {}) {
  return (await send(path, options)).json();
}

/**
 * @param {string} path
 * @param {string} text
 * @param {Map<string, Blob>} files
 * @param {RequestInit} options
 */
export function post(path, text, files, options = {}) {
  const body = new FormData();
  body.append("problem", new Blob([text]), "problem.json");
  files.forEach((file, name) => body.append("file", file, name));
  return call(path, { method: "POST", body, ...options });
}

/** @param {number} milliseconds */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

/** @param {Response} reply @param {(event: any) => void} take */
async function readLines(reply, take) {
  const reader = /** @type {ReadableStream} */ (reply.body).pipeThrough(new TextDecoderStream())
    .getReader();
  let rest = "";
  for (let piece = await reader.read(); !piece.done; piece = await reader.read()) {
    const lines = piece.value.split("\n");
    lines[0] = rest + lines[0];
    rest = lines.pop() || "";
    for (const line of lines) if (line) take(JSON.parse(line));
  }
}

/**
 * Follows a job's events to the last, which it returns. A stream that drops is resumed.
 * @param {string} id @param {(event: any) => void} take
 * @param {(connected: boolean) => void} status @param {AbortSignal} signal
 */
export async function follow(id, take, status, signal) {
  /** @type {{count: number, last: any}} */
  const seen = { count: 0, last: null };
  const note = (/** @type {any} */ event) => {
    seen.count++;
    if (event.event === "result" || event.event === "error") seen.last = event;
    else take(event);
  };
  for (;;) {
    try {
      const headers = { Accept: "application/x-ndjson", "Last-Event-ID": String(seen.count) };
      const reply = await send(`v1/jobs/${id}/events`, { headers, signal });
      status(true);
      await readLines(reply, note);
    } catch (error) {
      if (signal.aborted || (error instanceof ApiError && error.status === 404)) throw error;
    }
    if (seen.last) return seen.last;
    status(false);
    await pause(1000);
  }
}

/**
 * A link could not carry the key.
 * @param {string} path
 * @param {string} name
 */
export async function download(path, name) {
  save(await (await send(path)).blob(), name);
}

/** @param {Blob} file @param {string} name */
export function save(file, name) {
  const address = URL.createObjectURL(file);
  el("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
}

/** @param {string} base64 */
export function bytesOf(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let k = 0; k < text.length; k++) bytes[k] = text.charCodeAt(k);
  return bytes;
}

/**
 * Puts a command on the clipboard, or where it can be copied by hand.
 * @param {string} text
 * @param {string[]} files
 * @param {HTMLElement} beside
 */
export async function copyAsCurl(text, files, beside) {
  const quoted = (/** @type {string} */ word) => `'${word.replace(/'/g, "'\\''")}'`;
  const upload = (/** @type {string} */ name) =>
    `-F ${quoted(`file=@"${name.replace(/["\\]/g, "\\$&")}"`)}`;
  const command = [
    `curl ${quoted(new URL("v1/solve", location.href).href)}`,
    ...(storedKey() ? ['-H "Authorization: Bearer $KRYTHERM_API_KEY"'] : []),
    ...files.map(upload),
    `${files.length ? "-F 'problem=<-'" : "--data-binary @-"} <<'END'\n${text.trim()}\nEND\n`,
  ].join(" \\\n  ");
  const copied = await Promise.resolve().then(() => navigator.clipboard.writeText(command)).then(
    () => true,
    () => false,
  );
  const box = el(
    "textarea",
    { id: "curl", rows: 5, readonly: true, "aria-label": "curl command" },
    command,
  );
  beside.replaceChildren(
    el("p", { class: "faint", role: "status" }, copied ? "Copied:" : "Copy this:"),
    box,
  );
  box.select();
}

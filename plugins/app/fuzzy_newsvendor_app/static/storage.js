// What the browser keeps between visits: the state, the undo history and the files themselves.

const KEY = "fuzzy-newsvendor";
const memory = new Map(); // serves this visit if the browser refuses to store anything

const database = new Promise((resolve, reject) => {
  const request = indexedDB.open(KEY, 1);
  request.onupgradeneeded = () => request.result.createObjectStore("kept");
  request.onsuccess = () => resolve(request.result);
  request.onerror = () => reject(request.error);
}).catch(() => null);

/** Resolve to the result of one request, or to undefined if it fails. */
async function transact(mode, act) {
  try {
    const transaction = (await database).transaction("kept", mode);
    const request = act(transaction.objectStore("kept"));
    return await new Promise((resolve) => {
      transaction.oncomplete = () => resolve(request.result);
      transaction.onabort = () => resolve(undefined);
    });
  } catch {
    return undefined;
  }
}

export function keep(key, value) {
  memory.set(key, value);
  return transact("readwrite", (store) => store.put(value, key));
}

export const recall = async (key) => memory.get(key) ?? transact("readonly", (store) => store.get(key));

export async function forgetFilesExcept(ids) {
  for (const key of (await transact("readonly", (store) => store.getAllKeys())) ?? []) {
    if (key.startsWith("file:") && !ids.has(key.slice(5)) && !memory.has(key)) {
      await transact("readwrite", (store) => store.delete(key));
    }
  }
}

/** localStorage writes at once, so the last key before a reload counts. It is small, though. */
export async function saveState(state) {
  const text = JSON.stringify(state);
  try {
    localStorage.setItem(KEY, text);
    return true;
  } catch {
    try {
      localStorage.setItem(KEY, "large");
    } catch {
      // Storage is switched off, and then there is no older state to hide.
    }
    return Boolean(await keep("state", text));
  }
}

export async function loadState() {
  try {
    const text = localStorage.getItem(KEY);
    return JSON.parse(text === "large" ? await recall("state") : text);
  } catch {
    return null;
  }
}

export function onOtherTab(listener) {
  addEventListener("storage", (event) => {
    if (event.key === KEY && event.newValue && event.newValue !== "large") listener(JSON.parse(event.newValue));
  });
}

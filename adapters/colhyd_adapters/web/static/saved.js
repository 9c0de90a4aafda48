// What the browser keeps between visits: the documents by id, and their files by digest.
// Each is in an IndexedDB database. What cannot be stored there is held for as long as the page is
// open, and a banner says so. A browser keeps such databases by address, so localhost and each port
// have their own documents, and clearing the site's data deletes them.

import { showMessage } from "./messages.js";

// Saved work is found under these names, so they must not change.
const DATABASE_NAMES = { files: "colhyd-work-1", documents: "colhyd-documents" };
const FILE_LIFETIME_MS = 30 * 24 * 3600e3;
const DIGEST = /\b[0-9a-f]{64}\b/g;

const databases = {};
// What could not be stored, by its key, and the error that was met last.
const unstored = { files: new Map(), documents: new Map() };
let lastError = null;

// Return a promise of the database that holds "files" or "documents".
function databaseOf(kind) {
  databases[kind] ??= new Promise((resolve, reject) => {
    const request = indexedDB.open(DATABASE_NAMES[kind]);
    request.onupgradeneeded = () => request.result.createObjectStore(kind);
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
  return databases[kind];
}

// Return the result of `makeRequest(store)`, once its transaction is complete.
// A full disk is reported only then, and not by the request.
async function transact(kind, mode, makeRequest) {
  const transaction = (await databaseOf(kind)).transaction(kind, mode);
  return new Promise((resolve, reject) => {
    const request = makeRequest(transaction.objectStore(kind));
    transaction.oncomplete = () => resolve(request.result);
    transaction.onabort = () => reject(transaction.error);
  });
}

// Return the result of a request that reads, or undefined if the storage is blocked.
const read = (kind, makeRequest) => transact(kind, "readonly", makeRequest).catch(() => undefined);

// Store a value, and return what was there before. If `mayReplace(old)` is false, that stays.
// No other tab can write between the look and the write.
async function write(kind, key, value, mayReplace = () => true) {
  let old;
  try {
    old = await transact(kind, "readwrite", store => {
      const request = store.get(key);
      request.onsuccess = () => {
        if (mayReplace(request.result)) store.put(value, key);
      };
      return request;
    });
    unstored[kind].delete(key);
  } catch (error) {
    unstored[kind].set(key, value);
    lastError = error;
  }
  showStorageProblem();
  return old;
}

async function remove(kind, key) {
  unstored[kind].delete(key);
  await transact(kind, "readwrite", store => store.delete(key)).catch(() => {});
  showStorageProblem();
}

const isAllStored = () => !unstored.files.size && !unstored.documents.size;

function showStorageProblem() {
  const message = lastError?.name === "QuotaExceededError"
    ? "The browser's storage is full, so your latest work is not kept. Download it, or delete columns under Open."
    : "The browser does not let this page store anything, so your work is not kept. Download it before you leave.";
  showMessage("storage", isAllStored() ? "" : message);
}

// Documents.

export async function loadDocument(id) {
  return unstored.documents.get(id) ?? read("documents", store => store.get(id));
}

// Return every document, with the one that was changed last first.
export async function allDocuments() {
  const stored = (await read("documents", store => store.getAll())) ?? [];
  const byId = new Map([...stored.map(each => [each.id, each]), ...unstored.documents]);
  return [...byId.values()].sort((first, second) => second.changed - first.changed);
}

// Store a document, and return the one that had its id. If `mayReplace(old)` is false, that stays.
export const saveDocument = (column, mayReplace) => write("documents", column.id, column, mayReplace);

// Change the name of a document, and nothing else of it.
export async function renameDocument(id, name) {
  if (unstored.documents.has(id)) unstored.documents.get(id).name = name;
  await transact("documents", "readwrite", store => {
    const request = store.get(id);
    request.onsuccess = () => {
      if (request.result) store.put({ ...request.result, name }, id);
    };
    return request;
  }).catch(() => {
    if (isStored(id)) throw new Error("The browser could not store the new name.");
  });
}

export const unstoredDocuments = () => [...unstored.documents.values()];
export const isStored = id => !unstored.documents.has(id);

// Delete a document. If the storage is full, the files that only it named go at once.
export async function deleteDocument(id) {
  const isFull = !isAllStored();
  await remove("documents", id);
  if (isFull) await deleteUnusedFiles(0);
}

// Files.

// The content of the files that this page has used, by digest.
const filesInMemory = new Map();

// Return the digests of the files that a document names, in its history too.
export const digestsIn = column => new Set(JSON.stringify(column).match(DIGEST));

// Return the content of the file that has this digest, or undefined if it was not kept.
export async function loadFile(digest) {
  return filesInMemory.get(digest) ?? (await read("files", store => store.get(digest)))?.blob;
}

// Keep the content of a file under its digest.
export function saveFile(digest, blob) {
  filesInMemory.set(digest, blob);
  return write("files", digest, { blob, time: Date.now() });
}

// Try again to store the files for which there was no room.
export async function saveFilesAgain() {
  for (const [digest, file] of [...unstored.files]) await write("files", digest, file);
}

// Delete the files that no document names. One that is recent may be about to be named, and stays.
export async function deleteUnusedFiles(lifetime = FILE_LIFETIME_MS) {
  const stored = await read("documents", store => store.getAll());
  if (!stored) return; // Which files are needed is not known.
  const needed = digestsIn([stored, ...unstored.documents.values()]);
  const digests = (await read("files", store => store.getAllKeys())) ?? [];
  for (const digest of [...digests, ...unstored.files.keys()].filter(digest => !needed.has(digest))) {
    const file = unstored.files.get(digest) ?? (await read("files", store => store.get(digest)));
    if (file && Date.now() - file.time >= lifetime) await remove("files", digest);
  }
}

// Return the SHA-256 digest of some bytes, as the server writes it.
export async function digestOf(bytes) {
  const digest = new Uint8Array(await crypto.subtle.digest("SHA-256", bytes));
  return [...digest].map(byte => byte.toString(16).padStart(2, "0")).join("");
}

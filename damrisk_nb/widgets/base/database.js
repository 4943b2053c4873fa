// The browser's database, "damrisk". It holds far more than local storage, and changes all or nothing.
// docs/workbench.md describes its records.
const RECORD_FORMAT = 1;
let opened;

const outcome = (request) =>
  new Promise((resolve, reject) => Object.assign(request, { onsuccess: () => resolve(request.result), onerror: () => reject(request.error) }));

async function openDatabase() {
  const request = indexedDB.open("damrisk", 1);
  request.onupgradeneeded = () => {
    request.result.createObjectStore("studies", { keyPath: "id" });
    request.result.createObjectStore("versions", { keyPath: ["id", "revision"] });
    request.result.createObjectStore("copies", { keyPath: "key" });
  };
  const database = await outcome(request);
  database.onclose = database.onversionchange = () => {
    database.close();
    opened = null;
  };
  return database;
}

// Calls `work({studies, versions, copies})` in one transaction, and gives its result once that is stored.
async function transact(mode, work) {
  opened ??= openDatabase();
  const database = await opened.catch((error) => {
    opened = null;
    throw error;
  });
  const names = [...database.objectStoreNames];
  const transaction = database.transaction(names, mode);
  const stored = new Promise((resolve, reject) => Object.assign(transaction, { oncomplete: resolve, onabort: () => reject(transaction.error) }));
  const working = work(Object.fromEntries(names.map((name) => [name, transaction.objectStore(name)]))).catch((error) => {
    if (!transaction.error) transaction.abort();
    throw error;
  });
  return (await Promise.all([working, stored]))[0];
}

const storageTrouble = (error) => (error?.name === "QuotaExceededError" ? "This browser's storage is full" : "This browser's storage is blocked");

// The records of My studies, and their earlier versions. Joined after database.js; docs/workbench.md gives the format.
const VERSION_EVERY_MS = 5 * 60000;
const VERSIONS_KEPT = 40; // of those that were not kept by name
const DRAFTS = "damrisk:draft:";

const versionsOf = (id) => IDBKeyRange.bound([id, 0], [id, Infinity]);
const lastingSheets = ({ sheets }) => JSON.stringify({ ...sheets, Sliders: undefined }); // a slider's move is only a look
const readStudy = (id) => transact("readonly", ({ studies }) => outcome(studies.get(id)));
const readStudies = async () => (await transact("readonly", ({ studies }) => outcome(studies.getAll()))).sort((a, b) => b.saved - a.saved);
const readVersions = async (id) => (await transact("readonly", ({ versions }) => outcome(versions.getAll(versionsOf(id))))).reverse();

// Stores `work` over the record that it began from, at revision `base`, and gives the new record. If another page has
// written that record since, it is left alone, and the work is stored as a study of its own.
function writeStudy({ base, milestone, ...work }) {
  return transact("readwrite", async ({ studies, versions }) => {
    const now = Date.now();
    let old = await outcome(studies.get(work.id));
    const record = { format: RECORD_FORMAT, created: now, versioned: 0, revision: 0, ...old, ...work, saved: now };
    if (old && old.writer !== work.writer && old.revision !== base) {
      Object.assign(record, { format: RECORD_FORMAT, id: uniqueId(), created: now, note: "Changed in two tabs at once" });
      old = null;
    }
    if (record.text !== old?.text) record.risk = null;
    const isDue = old && (milestone || old.writer !== work.writer || now - old.versioned > VERSION_EVERY_MS);
    if (isDue && (old.text !== record.text || lastingSheets(old) !== lastingSheets(record))) {
      record.versioned = now;
      const earlier = await outcome(versions.getAll(versionsOf(old.id)));
      if (earlier.at(-1)?.revision !== old.revision) versions.put(old);
      for (const { id, revision } of earlier.filter(({ label }) => !label).slice(0, 1 - VERSIONS_KEPT)) versions.delete([id, revision]);
    }
    record.revision += 1;
    studies.put(record);
    return record;
  });
}

const keepVersion = (id, label) =>
  transact("readwrite", async ({ studies, versions }) => versions.put({ ...(await outcome(studies.get(id))), label }));

const deleteStudy = (id) =>
  transact("readwrite", async ({ studies, versions }) => {
    studies.delete(id);
    versions.delete(versionsOf(id));
  });

const noteRisk = ({ id, revision, text }, risk) =>
  transact("readwrite", async ({ studies, versions }) => {
    for (const [store, key] of [[studies, id], [versions, [id, revision]]]) {
      const record = await outcome(store.get(key));
      if (record?.text === text) store.put({ ...record, risk });
    }
  });

// The study in an editor's draft, as a record, or nothing if the draft holds something else.
function recordOfDraft(key) {
  try {
    const { format, saved, text, hosted } = JSON.parse(localStorage.getItem(key));
    const { base, addresses = [], values = [], ...data } = JSON.parse(text);
    if (format !== 1 || hosted || !(base ?? data).components) return null;
    const sheets = addresses.length ? { Sliders: JSON.stringify({ addresses, values }) } : {};
    const about = { name: (base ?? data).name, note: "From a draft", created: saved, saved, origin: "", file: "", risk: null };
    const id = `draft-${key.split(":").at(-1)}-${saved}`;
    return { format: RECORD_FORMAT, id, revision: 1, writer: "", versioned: 0, ...about, text: base ? JSON.stringify(base) : text, sheets };
  } catch {
    return null;
  }
}

// Adds each draft of a study to the list, once, and gives their number. The drafts themselves stay.
async function carryDraftsOver() {
  const records = Object.keys(localStorage).filter((key) => key.startsWith(DRAFTS)).map(recordOfDraft).filter(Boolean);
  if (!records.length) return 0;
  return transact("readwrite", async ({ studies, copies }) => {
    let count = 0;
    for (const record of records) {
      const key = `carried:${record.id}`;
      if (await outcome(copies.get(key))) continue;
      copies.put({ format: RECORD_FORMAT, key, saved: Date.now(), text: "" });
      studies.put(record);
      count += 1;
    }
    return count;
  });
}

// The current study is remembered for each study that pages start on, and a tab's own choice comes first.
function currentId(start) {
  const key = `damrisk:current:${start}`;
  return sessionStorage.getItem(key) ?? localStorage.getItem(key) ?? start;
}

function rememberCurrent(start, id) {
  for (const storage of [sessionStorage, localStorage]) storage.setItem(`damrisk:current:${start}`, id);
}

// Keeps, key by key, whatever is typed and not yet in a model, so that it outlasts a reload and a stopped server.
//
// An entry is {format, saved, visit, good, typed, words} in local storage, under "damrisk:typed:" and the JSON of
// [scope, subject, label, count]. It is put back into the control of that name, if that still shows the value `good`.
// The scope is the page's path, and then the `data-scope` of each editor round the control.
const TYPED = "damrisk:typed:";
const TYPED_FORMAT = 1;
const TYPED_DAYS = 30;
const VISIT = uniqueId(); // entries of this visit are the kernel's to put back
const typedEntries = new Map();
const typedControls = new Set();
const nameIn = (key) => JSON.parse(key.slice(TYPED.length));

try {
  for (const key of Object.keys(localStorage).filter((name) => name.startsWith(TYPED))) {
    const entry = JSON.parse(localStorage.getItem(key));
    if (Date.now() - entry.saved > TYPED_DAYS * 864e5) localStorage.removeItem(key);
    else if (entry.format === TYPED_FORMAT) typedEntries.set(key, entry);
  }
} catch {
  // Storage is switched off, which the editor says.
}

function storeTyped(key, entry) {
  const wasLeft = typedEntries.has(key) && typedEntries.get(key).visit !== VISIT;
  if (entry) typedEntries.set(key, entry);
  else typedEntries.delete(key);
  try {
    if (entry) localStorage.setItem(key, JSON.stringify(entry));
    else localStorage.removeItem(key);
  } catch {
    if (!storeTyped.warned) showMessage("This browser's storage is full or blocked, so what you are typing would not outlast a reload.", "warning");
    storeTyped.warned = true;
  }
  if (wasLeft || (entry && entry.visit !== VISIT)) dispatchEvent(new Event("dr-typed"));
}

// An editor is `ready` once it shows the work that the entries were typed over.
function scopeOf(element) {
  const editors = [];
  for (let at = element.closest(".dr-scoped"); at; at = at.parentElement.closest(".dr-scoped")) editors.unshift(at);
  const name = [location.pathname, ...editors.map((editor) => editor.dataset.scope)].join("|");
  return { name, known: editors.every((editor) => editor.dataset.scope), ready: editors.every((editor) => editor.dataset.ready) };
}

// An empty scope is that of a page which is turning to another study. The kernel then forgets what was waiting.
function setScope(editor, scope, ready) {
  const left = !scope && editor.dataset.scope && scopeOf(editor).name;
  for (const [key, entry] of typedEntries) if (left && nameIn(key)[0].startsWith(left)) storeTyped(key, { ...entry, visit: "" });
  Object.assign(editor.dataset, { scope, ready: ready ? "yes" : "" });
  for (const control of typedControls) control.note();
  dispatchEvent(new Event("dr-typed"));
}

function keyOf(control) {
  const name = JSON.stringify(control.name());
  const scope = scopeOf(control.el).name;
  const before = (other) => control.el.compareDocumentPosition(other.el) & Node.DOCUMENT_POSITION_PRECEDING;
  const namesakes = [...typedControls].filter((other) => other.el.isConnected && JSON.stringify(other.name()) === name && before(other));
  return TYPED + JSON.stringify([scope, ...control.name(), namesakes.filter((other) => scopeOf(other.el).name === scope).length]);
}

// `control` gives name() as [subject, label], good(), pending() as {typed, words} or null, and putBack(typed).
// It gets note(), to call after any change, setAside(), for text whose subject has left the screen, and forget().
function keepTyped(control, signal) {
  let written = null;
  control.note = () => {
    if (!control.el.isConnected || !scopeOf(control.el).known) return;
    const pending = control.pending();
    if (!pending && !typedEntries.size) return;
    const key = keyOf(control);
    const kept = typedEntries.get(key);
    const last = written !== key && typedEntries.get(written);
    // Its name has changed. Unless the kernel has put the entry aside, it was entered, or is now under this name.
    if (last?.visit === VISIT && (!last.typed.refused || last.words === pending?.words)) storeTyped(written, null);
    written = pending && key;
    if (pending) storeTyped(key, { format: TYPED_FORMAT, saved: Date.now(), visit: VISIT, good: control.good(), ...pending });
    else if (kept?.visit === VISIT) storeTyped(key, null);
    else if (kept && scopeOf(control.el).ready) {
      if (kept.typed.text?.trim() === control.good()) storeTyped(key, null);
      else if (kept.good === control.good()) {
        storeTyped(key, { ...kept, visit: VISIT });
        control.putBack(kept.typed);
      }
    }
  };
  control.setAside = () => typedEntries.has(written) && storeTyped(written, { ...typedEntries.get(written), visit: "" });
  control.forget = () => written && storeTyped(written, null);
  typedControls.add(control);
  signal?.addEventListener("abort", () => {
    typedControls.delete(control);
    const { typed } = typedEntries.get(written) ?? {};
    if (typed?.unfinished) control.setAside();
    else if (typed && !typed.refused) storeTyped(written, null); // it was entered, and that replaced the control
  });
  whenAttached(control.el, signal, control.note);
}

// Lists in `box` the entries of earlier visits that no control has taken back, so that none is lost unseen.
function listTyped(box, signal) {
  let timer;
  const list = () => {
    const { name, ready } = scopeOf(box);
    const left = [...typedEntries].filter(([key, entry]) => entry.visit !== VISIT && entry.words && nameIn(key)[0] === name);
    const line = ([key, { words }]) => {
      const place = nameIn(key).slice(1, 3).filter(Boolean).join(": ");
      const text = h("span", {}, "Typed in ", h("b", {}, place), " and not yet entered. It goes back there when you open that again: ", h("q", {}, words));
      return h("div", { className: "dr-notice dr-warning dr-line" }, text, h("button", { className: "dr-button", onclick: () => storeTyped(key, null) }, "Discard"));
    };
    box.replaceChildren(...(ready ? left.map(line) : []));
  };
  const soon = () => {
    clearTimeout(timer);
    timer = setTimeout(list, box.firstChild ? 0 : 1500); // the controls in view take theirs first
  };
  addEventListener("dr-typed", soon, { signal });
  soon();
}

// Helpers that are joined in front of each control's script.

function h(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-") || key === "role") element.setAttribute(key, value);
    else element[key] = value;
  }
  element.append(...children.filter((child) => child != null));
  return element;
}

const uniqueId = () => `dr-${Math.random().toString(36).slice(2)}`;

// Call `update` now, and once after each batch of changes to the named traits.
function watch(model, names, update) {
  let queued = false;
  const soon = () => {
    if (queued) return;
    queued = true;
    queueMicrotask(() => {
      queued = false;
      update();
    });
  };
  for (const name of names) model.on(`change:${name}`, soon);
  update();
}

// `sharedPage.ready` gives what page.js offers to every control. Any of the scripts may be the first to load.
const sharedPage = (globalThis.damriskPage ??= {});
sharedPage.ready ??= new Promise((resolve) => (sharedPage.resolve = resolve));

function whenAttached(el, signal, action) {
  if (el.isConnected) action();
  else if (!signal?.aborted) setTimeout(() => whenAttached(el, signal, action), 50);
}

// A view that has been removed hears no answer, as when its own entry replaces it. late_start.js aborts its signal.
const lifetimes = new WeakMap();

// Sending fails once the page is being left or its kernel has gone. The page says so; a control need not.
function sendTo(model, message, buffers) {
  try {
    model.send(message, undefined, buffers);
  } catch {}
}

// Gives `ask(message, buffers)`, which sends to the kernel and resolves when the kernel has dealt with it.
function asker(model) {
  const waiting = new Map();
  const signal = lifetimes.get(model);
  signal?.addEventListener("abort", () => waiting.forEach((settle) => settle()));
  model.on("msg:custom", (message) => {
    if (message.type === "answered") waiting.get(message.ticket)?.();
  });
  return (message, buffers) =>
    new Promise((resolve) => {
      const ticket = uniqueId();
      const answered = globalThis.damriskAwaitAnswer?.();
      waiting.set(ticket, () => {
        waiting.delete(ticket);
        answered?.();
        resolve();
      });
      sendTo(model, { ...message, ticket }, buffers);
      if (signal?.aborted) waiting.get(ticket)();
    });
}

// Gives a sender that keeps one message in flight; of those that come meanwhile, only the last is sent.
function latestOnly(ask, whenIdle) {
  let next = null;
  const send = async (message) => {
    next = message;
    if (send.busy) return;
    send.busy = true;
    while (next) {
      const current = next;
      next = null;
      await ask(current);
    }
    send.busy = false;
    whenIdle();
  };
  return send;
}

// Make a text box commit on Enter or on leaving, and go back on Escape.
// Gives `show(text)`, which never overwrites what is being typed.
function editable(input, commit, revert) {
  const send = () => {
    if (!input.dataset.typing) return;
    delete input.dataset.typing;
    commit(input.value);
  };
  input.addEventListener("input", () => (input.dataset.typing = "yes"));
  input.addEventListener("blur", send);
  input.addEventListener("dr-enter", send);
  input.addEventListener("keydown", (event) => {
    if (event.isComposing) return;
    if (event.key === "Enter" && (input.tagName !== "TEXTAREA" || event.ctrlKey || event.metaKey)) {
      if (input.ariaInvalid === "true") input.dataset.typing = "yes"; // try a waiting entry again
      send();
    }
    if (event.key === "Escape") {
      delete input.dataset.typing;
      revert();
    }
  });
  return (text) => {
    if (input.dataset.typing || input.value === text) return;
    const whole = document.activeElement === input && input.selectionEnd - input.selectionStart === input.value.length;
    input.value = text;
    if (whole) input.select();
  };
}

function markInvalid(input, reason, reasonId) {
  input.setAttribute("aria-invalid", Boolean(reason));
  if (reason) input.setAttribute("aria-describedby", reasonId);
  else input.removeAttribute("aria-describedby");
}

function saveFile(name, blob) {
  const link = h("a", { href: URL.createObjectURL(blob), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

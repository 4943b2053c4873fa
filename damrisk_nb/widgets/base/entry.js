// The text box of a field or a slider: enters what is typed, for the subject that it was typed for, and keeps it
// meanwhile. Gives `show(text)`, as `editable` does, and `note()`, to call after the kernel has answered.
const PAUSE_MS = 600; // in a paragraph, before it is entered
const HURRIED_MS = 2000;

function keptEntry(model, el, input, send, isBusy) {
  const { paragraph, unsaved } = model.get("_form");
  let typing = null; // where this stretch of typing began
  let sent = null; // the text last entered
  let timer;
  let page;

  // What was typed since then, or null if it took the place of all that was there.
  const added = () => {
    const { before, start, end } = typing;
    const tail = before.slice(end);
    if (before && !start && !tail) return null;
    const intact = input.value.startsWith(before.slice(0, start)) && input.value.endsWith(tail);
    return intact ? input.value.slice(start, input.value.length - tail.length) : "";
  };
  const context = () => typing && { id: typing.id, subject: typing.subject, before: typing.before, added: added() };
  const finish = (message) => {
    clearTimeout(timer);
    typing = null;
    sent = message.entry ?? null;
    send(message);
    note();
  };
  const show = editable(input, (entry) => finish({ type: "enter", entry, typing: context() }), () => finish({ type: "revert" }));
  input.addEventListener("beforeinput", () => {
    const { value: before, selectionStart: start, selectionEnd: end } = input;
    typing ??= { id: uniqueId(), subject: model.get("subject"), before, start, end, began: performance.now(), hurried: page?.awaited.size > 0 };
  });
  input.addEventListener("input", () => {
    note();
    clearTimeout(timer);
    if (!paragraph || !el.closest(".dr-panel")?.matches(".dr-editor")) return;
    timer = setTimeout(() => input.dataset.typing && send({ type: "pause", entry: input.value, typing: context() }), PAUSE_MS);
  });

  // Keys that follow a click on another subject, before the page has turned to it, were meant for that one.
  watch(model, ["subject"], () => {
    if (!typing || typing.subject === model.get("subject")) return;
    const [before, more] = [model.get("_entry"), added()];
    if (![typing.before, input.value.trim()].includes(before)) {
      if (!typing.hurried && performance.now() - typing.began > HURRIED_MS) {
        control.setAside?.();
        delete input.dataset.typing;
        [typing, input.value] = [null, before];
        return;
      }
      if (more !== null) input.value = (model.get("_form").words ? before : "") + more;
      Object.assign(typing, { before, start: before.length, end: before.length });
    }
    control.forget?.();
    typing.subject = model.get("subject");
  });

  const control = {
    el,
    name: () => [model.get("subject"), model.get("label")],
    good: () => (unsaved ? "" : model.get("_good")),
    pending() {
      const [text, unfinished, refused] = [input.value, Boolean(input.dataset.typing), Boolean(model.get("error"))];
      const onlyHere = unsaved && text && text === sent;
      if (!(unfinished || refused || onlyHere || (isBusy() && text === sent))) return null;
      return { typed: { text, unfinished: unfinished || model.get("_unfinished"), refused }, words: unsaved ? "" : text };
    },
    putBack({ text, unfinished }) {
      input.value = text;
      finish({ type: "put_back", entry: text, unfinished });
    },
  };
  const note = () => control.note?.();
  sharedPage.ready.then((shared) => (page = shared).keepTyped(control, lifetimes.get(model)));
  lifetimes.get(model)?.addEventListener("abort", () => clearTimeout(timer));
  return { show, note };
}

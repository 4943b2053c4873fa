// The last entry is kept for as long as the tab is open, so that a reload loses nothing and the next class finds nothing.
function kept(key, entry) {
  try {
    if (entry !== undefined) sessionStorage.setItem(`damrisk-answer-1:${key}`, entry);
    return sessionStorage.getItem(`damrisk-answer-1:${key}`);
  } catch {
    return null; // storage is turned off
  }
}

function typed({ unit }) {
  const input = h("input", { className: "dr-input", autocomplete: "off", spellcheck: false, id: uniqueId() });
  return {
    input,
    parts: [h("label", { className: "dr-label", htmlFor: input.id }, "Your answer"), input, unit ? h("span", {}, unit) : null],
    read: () => input.value,
    show: (entry) => (input.value = entry),
  };
}

function chosen({ options }) {
  const name = uniqueId();
  const radios = options.map((value) => h("input", { type: "radio", name, value }));
  const labels = radios.map((radio) => h("label", {}, radio, radio.value));
  const input = h("div", { className: "dr-options", role: "radiogroup", "aria-label": "Your answer" }, ...labels);
  return {
    input,
    parts: [input],
    read: () => radios.find((radio) => radio.checked)?.value ?? "",
    show: (entry) => radios.forEach((radio) => (radio.checked = radio.value === entry)),
  };
}

// The answer is the tree in the builder above, which keeps its own draft.
const drawn = () => ({ parts: [], read: () => "", show() {}, verb: "Check my tree" });

export default {
  render({ model, el }) {
    const form = model.get("form");
    const { kind, title, key } = form;
    const ask = asker(model);
    const check = () => {
      if (key) kept(key, field.read());
      ask({ type: "check", entry: field.read() });
    };
    const field = { typed, chosen, drawn }[kind](form);
    field.input?.addEventListener("keydown", (event) => event.key === "Enter" && !event.isComposing && check());
    const reveal = h("button", { className: "dr-fold" }, "Worked solution");
    reveal.onclick = () => ask({ type: "reveal", shown: !model.get("revealed") });
    const button = h("button", { className: "dr-button dr-primary", onclick: check }, field.verb ?? "Check");
    const reply = h("div", { role: "status", id: uniqueId() });
    field.input?.setAttribute("aria-describedby", reply.id);
    el.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes Enter and the arrow keys
    el.role = "group";
    el.ariaLabel = title;
    el.append(h("div", { className: "dr-answer" }, ...field.parts, button, reveal), reply);

    let edited = false;
    const showReply = () => {
      const { entry, message, kind: tone } = model.get("reply");
      if (!edited && entry !== undefined) field.show(entry);
      const current = entry === field.read(); // a mark never stands beside another entry
      if (current) edited = false;
      reply.className = current ? `dr-notice dr-${tone}` : "";
      reply.textContent = current ? message : "";
      field.input?.setAttribute("aria-invalid", current && tone === "error");
    };
    field.input?.addEventListener("input", () => {
      edited = true;
      showReply();
    });
    watch(model, ["reply"], showReply);
    watch(model, ["revealed"], () => (reveal.ariaExpanded = model.get("revealed")));
    if (model.get("reply").entry === undefined && key && kept(key)) {
      field.show(kept(key));
      check();
    }
  },
};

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

// The answer is the tree in the builder above. Its entry is that tree's text, which the kernel gives.
function drawn() {
  let tree = "";
  return { parts: [], read: () => tree, show: (entry) => (tree = entry), verb: "Check my tree" };
}

export default {
  render({ model, el }) {
    const form = model.get("form");
    const { kind, title, key } = form;
    const ask = asker(model);
    const field = { typed, chosen, drawn }[kind](form);
    const check = () => ask({ type: "check", entry: field.read() });
    field.input?.addEventListener("keydown", (event) => event.key === "Enter" && !event.isComposing && check());
    const reveal = h("button", { className: "dr-fold" }, "Worked solution");
    reveal.onclick = () => ask({ type: "reveal", shown: !model.get("revealed") });
    const button = h("button", { className: "dr-button dr-primary", onclick: check }, field.verb ?? "Check");
    const reply = h("div", { role: "status", id: uniqueId() });
    const unkept = h("p", { className: "dr-muted", hidden: true }, "This browser cannot keep your answers.");
    field.input?.setAttribute("aria-describedby", reply.id);
    el.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes Enter and the arrow keys
    el.role = "group";
    el.ariaLabel = title;
    el.append(h("div", { className: "dr-answer" }, ...field.parts, button, reveal), reply, unkept);

    // Writing only what is new keeps two tabs from answering each other without end.
    function keep(entry, checked, solved) {
      const kept = readAnswer(key);
      if (kept?.saved && kept.entry === entry && kept.checked === checked && (kept.solved || !solved)) return;
      unkept.hidden = saveAnswer(key, { title, entry, checked, solved });
    }

    let edited = false;
    let restoring = 0;
    function showReply() {
      const { entry, message = "", kind: tone } = model.get("reply");
      if (!edited && entry !== undefined) field.show(entry);
      const current = entry === field.read(); // a mark never stands beside another entry
      if (current) edited = false;
      reply.className = current && message ? `dr-notice dr-${tone}` : "";
      reply.textContent = current ? message : "";
      field.input?.setAttribute("aria-invalid", current && tone === "error");
      if (current && !restoring) keep(entry, Boolean(message), tone === "good");
    }

    async function restore() {
      const kept = readAnswer(key);
      if (!kept) return;
      field.show(kept.entry);
      edited = true; // until the kernel's reply is about this entry
      restoring += 1;
      showReply();
      await ask({ type: "restore", entry: kept.entry, checked: Boolean(kept.checked) });
      restoring -= 1;
      if (kind === "drawn") edited = false;
      if (!kept.saved) showReply(); // an answer in the first format is now stored in the second
    }

    field.input?.addEventListener("input", () => {
      edited = true;
      keep(field.read(), false, false);
      showReply();
    });
    watch(model, ["reply"], showReply);
    watch(model, ["revealed"], () => (reveal.ariaExpanded = model.get("revealed")));
    addEventListener("storage", (event) => event.key === ANSWER + key && restore(), { signal: lifetimes.get(model) });
    if (model.get("reply").entry === undefined) restore();
  },
};

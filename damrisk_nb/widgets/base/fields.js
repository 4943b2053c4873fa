// Each kind of field gives its input, the element to place, and a function that shows the kernel's entry.
const kinds = {
  text(model, enter, keep) {
    const { lines = 1, placeholder = "", unit = "", live } = model.get("_form");
    const input = h(lines > 1 ? "textarea" : "input", { className: "dr-input", placeholder, autocomplete: "off" });
    if (lines > 1) input.rows = lines;
    else input.spellcheck = false;
    const { show, note } = keep(input);
    if (live) input.addEventListener("input", () => enter(input.value));
    return { input, show, note, body: h("div", { className: "dr-line" }, input, h("span", { className: "dr-muted" }, unit)) };
  },

  check(model, enter) {
    const input = h("input", { type: "checkbox", onchange: () => enter(input.checked) });
    return { input, show: (entry) => (input.checked = entry), body: input };
  },

  select(model, enter) {
    const input = h("select", { className: "dr-input", onchange: () => enter(input.value) });
    watch(model, ["_names"], () => {
      input.replaceChildren(...model.get("_names").map((name) => h("option", { value: name }, name)));
      input.value = model.get("_entry");
    });
    return { input, show: (entry) => (input.value = entry), body: input };
  },

  radio(model, enter) {
    const input = h("div", { className: "dr-options", role: "radiogroup" });
    const name = uniqueId();
    const show = (entry) => {
      for (const radio of input.querySelectorAll("input")) {
        radio.checked = radio.value === entry;
        radio.disabled = model.get("disabled");
      }
    };
    const option = (value) => h("label", {}, h("input", { type: "radio", name, value, onchange: () => enter(value) }), value);
    watch(model, ["_names"], () => {
      input.replaceChildren(...model.get("_names").map(option));
      show(model.get("_entry"));
    });
    return { input, show, body: input };
  },
};

export default {
  render({ model, el }) {
    const { kind, hideLabel, live } = model.get("_form");
    const ask = asker(model);
    let unanswered = 0;
    const tell = async (message) => {
      unanswered += 1;
      await ask(message);
      unanswered -= 1;
    };
    const send = live ? latestOnly(tell, () => update()) : (message) => tell(message).then(update);
    const { input, show, note, body } = kinds[kind](
      model,
      (entry) => send({ type: "enter", entry }),
      (box) => keptEntry(model, el, box, send, () => unanswered > 0),
    );
    input.id = uniqueId();
    const text = h("span", { id: uniqueId(), className: hideLabel ? "dr-unseen" : "" });
    const hint = h("div", { className: "dr-muted" });
    const reason = h("div", { className: "dr-reason", id: uniqueId(), role: "alert" });
    if (kind === "check") el.append(h("label", { className: "dr-check" }, body, text));
    else el.append(h("label", { className: hideLabel ? "dr-unseen" : "dr-label", htmlFor: input.id }, text), body);
    if (kind === "radio") input.setAttribute("aria-labelledby", text.id);
    el.append(hint, reason);
    el.classList.add("dr-field");

    function update() {
      text.textContent = model.get("label");
      hint.textContent = model.get("hint");
      reason.textContent = model.get("error");
      input.disabled = model.get("disabled");
      if (kind !== "check") markInvalid(input, model.get("error"), reason.id);
      if (!unanswered) show(model.get("_entry"));
      note?.();
    }
    watch(model, ["label", "subject", "hint", "error", "disabled", "_entry", "_good"], update);
  },
};

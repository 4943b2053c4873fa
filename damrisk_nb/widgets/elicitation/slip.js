const POINTS = { low: "Low", likely: "Likely", high: "High" };
const MEANING = "The lowest reasonable, most likely and highest reasonable probability. Likely alone counts as all three.";
const same = (a, b) => JSON.stringify(a) === JSON.stringify(b);
const capital = (text) => text[0].toUpperCase() + text.slice(1);

export default {
  render({ model, el }) {
    const { label, button, brief, private: isPrivate, words, confidences } = model.get("_form");
    const reason = h("div", { className: "dr-reason", role: "alert", id: uniqueId() });
    const status = h("span", { className: "dr-muted", role: "status" });
    const inputs = {};
    const readings = {};
    let subject = {};
    let active = "low";
    let sending = false; // a double click must not answer for the next person too

    const field = (title, input, ...below) => {
      input.id = uniqueId();
      return h("div", { className: "dr-field" }, h("label", { className: "dr-label", htmlFor: input.id }, title), input, ...below);
    };
    const aim = (name) => {
      active = name;
      for (const other in POINTS) inputs[other].classList.toggle("dr-aimed", other === name);
      wordsTitle.textContent = `Or choose words for ${POINTS[name]}`;
    };
    const points = Object.entries(POINTS).map(([name, title]) => {
      inputs[name] = h("input", { className: "dr-input", autocomplete: "off", spellcheck: false, autocapitalize: "off" });
      inputs[name].onfocus = () => aim(name);
      inputs[name].oninput = () => unmark(name); // at once, so that the buttons do not move under a finger later
      inputs[name].onchange = () => tell("check");
      readings[name] = h("div", { className: "dr-reading" });
      return field(title, inputs[name], readings[name]);
    });
    const wordsTitle = h("div", { className: "dr-label" });
    const choose = (name) => {
      inputs[active].value = name;
      unmark(active);
      keepDraft();
      tell("check");
      aim(active === "low" ? "likely" : "high");
    };
    const wordButtons = words.map(([name, p]) =>
      h("button", { type: "button", className: "dr-word", onclick: () => choose(name) }, capital(name), h("b", {}, p)),
    );
    const group = uniqueId();
    const radios = confidences.map((value) => h("input", { type: "radio", name: group, value }));
    const confidence = h(
      "div",
      { className: "dr-field", role: "radiogroup", "aria-label": "Confidence" },
      h("div", { className: "dr-label" }, "Confidence"),
      h("div", { className: "dr-options" }, ...radios.map((radio) => h("label", {}, radio, capital(radio.value)))),
    );
    inputs.comment = h("input", { className: "dr-input", autocomplete: "off", maxLength: 4000 });
    const abstain = h("button", { type: "button", className: "dr-button", onclick: () => tell("send", true) }, "Abstain");
    const form = h(
      "form",
      { className: "dr-slip", "aria-label": label, "data-lm-suppress-shortcuts": true },
      brief ? null : h("div", { className: "dr-reading" }, MEANING),
      h("div", { className: "dr-points" }, ...points),
      reason,
      brief ? null : h("div", { className: "dr-field" }, wordsTitle, h("div", { className: "dr-words-row" }, ...wordButtons)),
      brief ? null : h("div", { className: "dr-more" }, confidence, field("Comment", inputs.comment)),
      brief ? null : h("div", { className: "dr-line" }, h("button", { className: "dr-button dr-primary" }, button), abstain, status),
    );
    form.onsubmit = (event) => {
      event.preventDefault();
      tell("send", false);
    };
    form.onkeydown = (event) => {
      if (event.key !== "Enter" || event.isComposing || event.target.tagName !== "INPUT") return;
      event.preventDefault(); // JupyterLab keeps Enter from submitting a form
      // Before the last value, Enter moves on: a phone's "Go" key must not send half an estimate.
      const next = { [inputs.low.id]: inputs.likely, [inputs.likely.id]: inputs.low.value && inputs.high }[event.target.id];
      if (next) next.focus();
      else tell(brief ? "check" : "send", false);
    };
    form.oninput = () => keepDraft();
    el.append(form);

    const texts = () => ({
      ...Object.fromEntries(Object.entries(inputs).map(([name, input]) => [name, input.value])),
      confidence: radios.find((radio) => radio.checked)?.value ?? "",
    });

    function fill(values) {
      for (const name in inputs) inputs[name].value = values[name] ?? "";
      for (const radio of radios) radio.checked = radio.value === values.confidence;
      mark({}, {});
      aim("low");
    }

    function mark(errors, read) {
      reason.textContent = Object.values(errors).join(" ");
      for (const name in POINTS) {
        markInvalid(inputs[name], errors[name], reason.id);
        readings[name].textContent = read[name] ?? "";
      }
    }

    function unmark(edited) {
      reason.textContent = readings[edited].textContent = "";
      for (const name in POINTS) markInvalid(inputs[name], "", reason.id);
    }

    function tell(type, abstain) {
      if (type === "send") {
        if (sending) return;
        sending = true;
        status.textContent = "Sending… not saved yet.";
      }
      model.send({ type, subject, texts: texts(), ...(type === "send" ? { abstain } : {}) });
    }

    // What is typed but not yet saved stays with this tab, through a reload or a turn to another question.
    function draft(action, about = subject) {
      try {
        return action(`damrisk:slip:${label}:${JSON.stringify(about)}`);
      } catch {
        return null;
      }
    }

    function keepDraft() {
      status.textContent = "Not saved yet.";
      draft((key) => sessionStorage.setItem(key, JSON.stringify(texts())));
    }

    model.on("msg:custom", (reply) => {
      if (reply.type !== "reply") return;
      const stored = reply.sent && !Object.keys(reply.errors).length;
      if (reply.sent) sending = false;
      const here = same(reply.subject, subject);
      const now = texts();
      const edited = (names) => here && names.some((name) => now[name] !== reply.texts[name]);
      if (edited(Object.keys(reply.sent ? now : POINTS))) return; // the reply is about what is no longer there
      if (stored) draft((key) => sessionStorage.removeItem(key), reply.subject);
      if (!here) return;
      if (reply.sent) status.textContent = !stored ? "Not saved." : reply.whose ? `✓ Saved for ${reply.whose}` : "✓ Saved";
      if (stored && isPrivate) {
        if (form.contains(document.activeElement)) inputs.low.focus();
        return fill({});
      }
      mark(reply.errors, reply.readings);
      if (reply.sent) form.querySelector('[aria-invalid="true"]')?.focus();
    });
    watch(model, ["subject"], () => {
      subject = model.get("subject");
      sending = false;
      const kept = draft((key) => JSON.parse(sessionStorage.getItem(key)));
      status.textContent = kept ? "Not saved yet." : "";
      fill(kept ?? model.get("start"));
      if (kept) tell("check");
    });
    watch(model, ["masked"], () => form.classList.toggle("dr-masked", model.get("masked")));
  },
};

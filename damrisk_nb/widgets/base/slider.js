export default {
  render({ model, el }) {
    const { unit, steps, hideLabel } = model.get("_form");
    const send = latestOnly(asker(model), () => update());
    const input = h("input", { className: "dr-input", id: uniqueId(), autocomplete: "off", spellcheck: false });
    const { show, note } = keptEntry(model, el, input, send, () => send.busy);
    const range = h("input", { type: "range", min: 0, max: steps, step: 1 });
    // While the handle is held or keyed, it is the user's: the kernel's rounding must not pull it back.
    let moved = null;
    range.oninput = () => {
      moved = { entry: null };
      send({ type: "slide", step: Number(range.value) });
    };
    const label = h("label", { className: hideLabel ? "dr-unseen" : "dr-label", htmlFor: input.id });
    const scale = h("div", { className: "dr-scale", "aria-hidden": "true" });
    const hint = h("div", { className: "dr-muted" });
    const reason = h("div", { className: "dr-reason", id: uniqueId(), role: "alert" });
    const track = h("div", { className: "dr-track" }, range, scale);
    el.classList.add("dr-field", "dr-slider");
    el.append(label, h("div", { className: "dr-line" }, track, input, h("span", { className: "dr-muted" }, unit)), hint, reason);

    function update() {
      const entry = model.get("_entry");
      label.textContent = model.get("label");
      hint.textContent = model.get("hint");
      reason.textContent = model.get("error");
      range.ariaLabel = `${model.get("label")} slider`;
      range.ariaValueText = entry;
      range.disabled = input.disabled = model.get("disabled");
      markInvalid(input, model.get("error"), reason.id);
      show(entry);
      note();
      if (send.busy) return;
      if (moved) moved.entry ??= entry;
      if (moved?.entry !== entry) {
        moved = null;
        range.value = model.get("_step");
      }
    }
    watch(model, ["label", "subject", "hint", "error", "disabled", "_entry", "_step"], update);

    watch(model, ["_track"], () => {
      const { ends = [], marks = [], decades = [] } = model.get("_track");
      const room = scale.clientWidth > 250 ? 40 / scale.clientWidth : 0.16; // the share of the track that a label needs
      const near = (a, b) => Math.abs(a - b) < room * steps;
      const end = (text, side) => h("span", {}, marks.some(([, step]) => near(step, side * steps)) ? "" : text);
      const mark = ([name, step], i) => {
        const crowded = marks.slice(0, i).some(([, other]) => near(step, other));
        const element = h("span", { className: `dr-mark${crowded ? " dr-above" : ""}` }, name);
        element.style.left = `${(100 * step) / steps}%`;
        return element;
      };
      const taken = [0, steps, ...marks.map(([, step]) => step)];
      const decade = ([text, step]) => h("span", { className: "dr-decade", style: `left: ${(100 * step) / steps}%` }, text);
      const free = decades.filter(([, step]) => !taken.some((other) => Math.abs(step - other) < 0.2 * steps));
      scale.replaceChildren(...ends.map(end), ...marks.map(mark), ...free.map(decade));
      if (!send.busy) range.value = model.get("_step");
    });
  },
};

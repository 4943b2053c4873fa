export default {
  render({ model, el }) {
    const label = h("span", { className: "dr-muted" });
    const bar = h("progress", { max: 1 });
    const cancel = h("button", { className: "dr-button", onclick: () => model.send({ type: "cancel" }) }, "Cancel");
    const line = h("div", { className: "dr-line" }, label, bar, cancel);
    const failure = h("div", { className: "dr-notice dr-error", role: "alert" });
    el.append(line, failure);
    watch(model, ["label", "running", "progress", "error"], () => {
      label.textContent = bar.ariaLabel = model.get("label");
      if (model.get("progress")) bar.value = model.get("progress");
      else bar.removeAttribute("value");
      failure.textContent = model.get("error");
      line.hidden = !model.get("running");
      failure.hidden = !model.get("error");
      el.hidden = line.hidden && failure.hidden;
    });
  },
};

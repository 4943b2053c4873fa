export default {
  render({ model, el }) {
    const label = h("span", { className: "dr-muted", "aria-live": "polite" });
    const bar = h("progress", { max: 1 });
    // One button, so that the focus stays on it. The second click of a double click is no change of mind.
    const button = h("button", { className: "dr-button" });
    button.onclick = ({ detail }) => detail > 1 || sendTo(model, { type: model.get("paused") ? "resume" : "cancel" });
    const line = h("div", { className: "dr-line dr-task" }, label, bar, button);
    const failure = h("div", { className: "dr-notice dr-error", role: "alert" });
    el.append(line, failure);
    watch(model, ["label", "running", "paused", "progress", "error"], () => {
      const paused = model.get("paused");
      const words = model.get("label") + (paused ? ": cancelled" : "");
      if (label.textContent !== words) label.textContent = bar.ariaLabel = words;
      if (model.get("progress")) bar.value = model.get("progress");
      else bar.removeAttribute("value");
      bar.hidden = paused;
      button.textContent = paused ? "Resume" : "Cancel";
      failure.textContent = model.get("error");
      line.hidden = !model.get("running") && !paused;
      failure.hidden = !model.get("error");
      el.hidden = line.hidden && failure.hidden;
    });
    sendTo(model, { type: "seen" });
    return () => sendTo(model, { type: "gone" });
  },
};

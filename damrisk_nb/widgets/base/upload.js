const PIECE_BYTES = 1_000_000;

export default {
  render({ model, el }) {
    const ask = asker(model);
    const input = h("input", { type: "file", hidden: true, accept: model.get("accept"), multiple: model.get("multiple") });
    const button = h("button", { className: "dr-button", onclick: () => button.ariaBusy || input.click() });
    const reason = h("span");
    const dismiss = h("button", { className: "dr-icon", ariaLabel: "Dismiss", onclick: () => ask({ type: "clear" }) }, "×");
    const refusal = h("div", { className: "dr-notice dr-error dr-line", role: "alert" }, reason, dismiss);
    refusal.style.cssText = "margin-top: 4px; max-width: 36em; align-items: flex-start";
    el.append(button, input, refusal);

    input.onchange = async () => {
      const files = [...input.files];
      input.value = ""; // so that the same file can be chosen again
      button.ariaBusy = "true"; // not disabled, which would cost it the focus
      try {
        await ask({ type: "clear" });
        for (const file of files) {
          const wanted = file.size > model.get("limit") ? 0 : file.size;
          for (let start = 0; start < wanted; start += PIECE_BYTES) {
            const piece = await file.slice(start, start + PIECE_BYTES).arrayBuffer().catch(() => null);
            if (piece) await ask({ type: "piece" }, [piece]);
          }
          await ask({ type: "end", name: file.name, size: file.size });
        }
      } finally {
        button.ariaBusy = null;
      }
    };
    watch(model, ["label", "error", "disabled"], () => {
      button.textContent = input.ariaLabel = model.get("label");
      button.title = `Up to ${model.get("limit") / 1e6} MB`;
      button.disabled = model.get("disabled");
      reason.textContent = model.get("error");
      refusal.hidden = !model.get("error");
    });
  },
};

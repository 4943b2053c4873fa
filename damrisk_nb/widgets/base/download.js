export default {
  render({ model, el }) {
    const ask = asker(model);
    const request = uniqueId(); // every view of the widget hears the reply; only the one that asked saves it
    const button = h("button", { className: "dr-button" });
    button.onclick = async () => {
      if (button.ariaBusy) return;
      button.ariaBusy = "true";
      await ask({ type: "make", request });
      button.ariaBusy = null;
    };
    model.on("msg:custom", (message, buffers) => {
      if (message.request === request) saveFile(message.name, new Blob(buffers, { type: message.mime }));
    });
    watch(model, ["label", "disabled"], () => {
      button.textContent = model.get("label");
      button.disabled = model.get("disabled");
    });
    el.append(button);
  },
};

export default {
  render({ model, el }) {
    const key = model.get("key");
    Object.assign(el, { hidden: true, role: "alert" });
    el.classList.add("dr-notice", "dr-warning");

    async function save() {
      const text = model.get("text");
      try {
        await transact("readwrite", async ({ copies }) => (text ? copies.put({ format: RECORD_FORMAT, key, saved: Date.now(), text }) : copies.delete(key)));
        el.hidden = true;
      } catch (error) {
        el.textContent = `${storageTrouble(error)}, so what you opened here will not outlast a reload.`;
        el.hidden = !text;
      }
    }
    model.on("change:text", save);
    if (model.get("text")) return void save();
    transact("readonly", ({ copies }) => outcome(copies.get(key)))
      .then((copy) => copy?.format === RECORD_FORMAT && sendTo(model, { type: "restore", text: copy.text }))
      .catch(() => {}); // saving says what is wrong
  },
};

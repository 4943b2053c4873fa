export default {
  render({ model, el }) {
    el.hidden = true;
    model.send({ type: "seen" });
  },
};

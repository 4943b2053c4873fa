export default {
  render({ model, el }) {
    watch(model, ["html"], () => (el.innerHTML = model.get("html"))); // escaped in the kernel
    el.onclick = ({ target }) => {
      if (target.dataset.row) model.send({ type: "pick", row: Number(target.dataset.row) });
    };
  },
};

function fold(model, el, pick) {
  const [name] = model.get("names");
  const button = h("button", { className: "dr-fold", onclick: () => pick(model.get("selected") ? "" : name) }, name);
  watch(model, ["selected"], () => (button.ariaExpanded = Boolean(model.get("selected"))));
  el.append(button);
}

function tabs(model, el, pick) {
  const names = model.get("names");
  const buttons = names.map((name) => h("button", { role: "tab", onclick: () => pick(name) }, name));
  const strip = h("div", { className: "dr-tablist", role: "tablist", ariaLabel: model.get("label") }, ...buttons);
  strip.onkeydown = (event) => {
    const at = buttons.indexOf(event.target);
    const to = { ArrowLeft: at - 1, ArrowRight: (at + 1) % names.length, Home: 0, End: -1 }[event.key];
    if (to === undefined) return;
    event.preventDefault();
    buttons.at(to).focus();
    pick(names.at(to));
  };
  watch(model, ["selected"], () => {
    buttons.forEach((button, i) => {
      const selected = names[i] === model.get("selected");
      button.ariaSelected = selected;
      button.tabIndex = selected ? 0 : -1;
    });
  });
  el.append(strip);
}

export default {
  render({ model, el }) {
    const ask = asker(model);
    el.dataset.lmSuppressShortcuts = "true"; // or JupyterLab takes the arrow keys
    (model.get("folds") ? fold : tabs)(model, el, (name) => ask({ type: "pick", name }));
  },
};

// Keeps the step in the address bar of a served page, so that Back, a bookmark and a reload all find it.
export default {
  render({ model, el }) {
    el.hidden = true;
    if (!document.body.dataset.voila) return; // in JupyterLab the address is the notebook's
    const ask = asker(model);
    const named = () => location.hash.slice(1);
    let following = 0; // while the kernel catches up with the address, its step is no news
    const write = (how) => following || named() === model.get("step") || history[how](null, "", `#${model.get("step")}`);
    const follow = async () => {
      following += 1;
      await ask({ type: "go", step: named() });
      await new Promise((resolve) => setTimeout(resolve)); // the new step is set just after the answer
      following -= 1;
      write("replaceState");
    };
    addEventListener("popstate", follow, { signal: lifetimes.get(model) });
    model.on("change:step", () => write("pushState"));
    follow();
  },
};

// A draft is {format, saved, text} in local storage under "damrisk:draft:<editor>:<name>:<session>".
// Each page writes only its own, so neither a second tab nor a fresh start can overwrite earlier work.
const KEPT = 10;

function drafts(prefix) {
  const found = [];
  try {
    for (const key of Object.keys(localStorage)) {
      const session = key.slice(prefix.length);
      if (!key.startsWith(prefix) || session.includes(":")) continue;
      try {
        found.push({ ...JSON.parse(localStorage.getItem(key)), key, session });
      } catch {
        // Not ours to read.
      }
    }
  } catch {
    // Storage is switched off; saving says so.
  }
  return found.filter((draft) => typeof draft.text === "string").sort((a, b) => b.saved - a.saved);
}

function isStudy(text) {
  try {
    return ["components", "base"].some((key) => key in JSON.parse(text));
  } catch {
    return false;
  }
}

function listenForKeys(el, ask, signal) {
  const listener = (event) => {
    if (!(event.ctrlKey || event.metaKey) || event.altKey || event.target.dataset?.typing) return;
    const key = event.key.toLowerCase();
    const type = key === "y" || (key === "z" && event.shiftKey) ? "redo" : key === "z" ? "undo" : null;
    const root = el.closest(".dr-editor");
    if (!type || !root || document.querySelector("dialog.dr[open]")) return;
    // An editor that is open within this one keeps a history of its own.
    if ([...root.querySelectorAll(".dr-editor > .dr-keeper")].some((keeper) => keeper !== el && keeper.parentElement.offsetParent)) return;
    // With the focus nowhere, the keys go to the page's only editor; in JupyterLab they belong to the notebook.
    const alone = document.body.dataset.voila && document.querySelectorAll(".dr-keeper:not(.dr-editor .dr-editor *)").length === 1;
    if (!root.contains(event.target) && !(alone && !event.target.matches("input, textarea"))) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    ask({ type });
  };
  window.addEventListener("keydown", listener, { capture: true, signal });
}

export default {
  render({ model, el }) {
    const ask = asker(model);
    const signal = lifetimes.get(model);
    const prefix = `damrisk:draft:${model.get("key")}:`;
    const draftText = () => model.get("_start") + model.get("_end");
    const own = () => prefix + model.get("session");
    const offer = h("div", { className: "dr-notice dr-info dr-line", role: "status", hidden: true });
    const trouble = h("div", { className: "dr-notice dr-warning", role: "alert", hidden: true });
    const typed = h("div", { className: "dr-typed" });
    trouble.textContent = "This browser cannot keep a draft of your work. Download it before you leave the page.";
    offer.style.flexWrap = "wrap";
    el.classList.add("dr-keeper");
    el.append(offer, trouble, typed);

    // Text that was being typed goes back into its fields only once the draft under it is restored or discarded.
    const announce = () =>
      whenAttached(el, signal, async () => {
        if (model.get("key")) (await sharedPage.ready).setScope(el.closest(".dr-scoped"), model.get("key"), offer.hidden);
      });

    function save() {
      if (!model.get("key")) return;
      try {
        const text = draftText();
        if (text) localStorage.setItem(own(), JSON.stringify({ format: model.get("format"), saved: Date.now(), text, hosted: model.get("hosted") }));
        else localStorage.removeItem(own());
        for (const old of drafts(prefix).slice(KEPT)) localStorage.removeItem(old.key);
        trouble.hidden = true;
      } catch {
        trouble.hidden = !draftText();
      }
    }

    function offerDraft() {
      const listed = (text) => model.get("hosted") && isStudy(text); // My studies has taken those over
      const draft = model.get("key") && drafts(prefix).find(({ key, text }) => key !== own() && text !== draftText() && !listed(text));
      offer.hidden = !draft;
      announce();
      if (!draft) return;
      const restore = async () => {
        await ask({ type: "restore", format: draft.format, text: draft.text, session: draft.session });
        if (model.get("restored") !== draft.session) return;
        save();
        if (trouble.hidden) localStorage.removeItem(draft.key);
        offer.hidden = true;
        announce();
      };
      const discard = () => {
        localStorage.removeItem(draft.key);
        offerDraft();
      };
      const when = new Date(draft.saved).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
      offer.replaceChildren(
        h("span", {}, `This browser has kept your work from ${when}.`),
        h("button", { className: "dr-button dr-primary", onclick: restore }, "Restore"),
        h("button", { className: "dr-button", onclick: discard }, "Discard"),
      );
    }

    watch(model, ["_start", "_end", "session"], save);
    offerDraft();
    listenForKeys(el, ask, signal);
    whenAttached(el, signal, async () => (await sharedPage.ready).listTyped(typed, signal));
  },
};

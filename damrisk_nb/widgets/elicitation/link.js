// Secrets are {format, secrets} in local storage under "damrisk:elicitation:<role>"; this tab's own is in session storage.
const POLL_MS = 700;
const LOST_MS = 15000;

function attempt(action, otherwise) {
  try {
    return action() ?? otherwise;
  } catch {
    return otherwise; // storage is switched off, or the kernel has gone
  }
}

// Reveal, Start and the like vanish when pressed. The focus then stays in what held them, so that Tab goes on from there.
function keepFocusWithin(el, signal) {
  let trail = [];
  const rescue = () => {
    const [lost, ...around] = trail;
    if (!lost || lost.offsetParent || ![lost, document.body].includes(document.activeElement)) return;
    const holder = around.find((part) => part.offsetParent);
    trail = [];
    if (!holder) return;
    const marks = { tabindex: "-1", "data-lm-suppress-shortcuts": "true" }; // or JupyterLab takes a digit as a command
    for (const name in marks) holder.setAttribute(name, marks[name]);
    holder.addEventListener("focusout", () => holder.removeAttribute("data-lm-suppress-shortcuts"), { once: true });
    holder.focus({ preventScroll: true });
  };
  const changes = new MutationObserver(rescue);
  const follow = (event) => {
    const [panel, path] = [el.closest(".dr-panel"), event.composedPath()];
    trail = path.slice(0, path.indexOf(panel) + 1);
    if (trail.length) changes.observe(panel, { subtree: true, childList: true, attributeFilter: ["style"] });
  };
  document.addEventListener("focusin", follow, { signal });
  signal.addEventListener("abort", () => changes.disconnect());
}

// The second click of a double click would land on whatever has taken the first one's place.
function ignoreSecondClicks(signal) {
  const drop = (event) => event.detail > 1 && event.target.closest?.(".dr-once") && event.stopPropagation();
  document.addEventListener("click", drop, { signal, capture: true });
}

export default {
  render({ model, el }) {
    const key = `damrisk:elicitation:${model.get("role")}`;
    const kept = () => attempt(() => [...JSON.parse(localStorage.getItem(key)).secrets], []);
    const trouble = h("div", { className: "dr-notice dr-error", role: "alert" });
    const lost = h(
      "div",
      { className: "dr-notice dr-warning dr-line", role: "alert", hidden: true },
      h("span", {}, "The server is not answering. All that was marked as saved is safe. Reload once it is back."),
      h("button", { className: "dr-button", onclick: () => location.reload() }, "Reload"),
    );
    el.append(trouble, lost);
    const fit = () => (el.hidden = trouble.hidden && lost.hidden);
    watch(model, ["trouble"], () => {
      trouble.textContent = model.get("trouble");
      trouble.hidden = !trouble.textContent;
      fit();
    });

    const own = attempt(() => sessionStorage.getItem(key), "");
    const code = new URLSearchParams(location.search).get("code") ?? "";
    const keep = () =>
      attempt(() => {
        const secret = model.get("secret");
        sessionStorage.setItem(key, secret);
        if (!secret) return;
        const secrets = [secret, ...kept().filter((other) => other !== secret)].slice(0, 100);
        localStorage.setItem(key, JSON.stringify({ format: 1, secrets }));
      });
    model.on("change:secret", keep);
    if (model.get("secret")) keep();
    const drafts = attempt(() => JSON.parse(sessionStorage.getItem(`${key}:drafts`)), {});
    model.on("change:drafts", () => attempt(() => sessionStorage.setItem(`${key}:drafts`, JSON.stringify(model.get("drafts")))));
    model.send({ type: "recall", own, kept: kept(), code, drafts });

    // One question in flight. Ticks are counted, not seconds, so that a phone that slept does not look cut off.
    let waited = 0;
    model.on("msg:custom", ({ type }) => {
      if (type !== "alive") return;
      waited = 0;
      lost.hidden = true;
      fit();
    });
    const timer = setInterval(() => {
      if (!model.get("secret") && !model.get("waiting")) return;
      if (waited % 10 === 0) attempt(() => model.send({ type: "poll" }));
      waited += 1;
      lost.hidden = waited * POLL_MS < LOST_MS;
      fit();
    }, POLL_MS);
    const stop = new AbortController();
    keepFocusWithin(el, stop.signal);
    ignoreSecondClicks(stop.signal);
    return () => {
      clearInterval(timer);
      stop.abort();
    };
  },
};

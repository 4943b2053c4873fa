// Passing messages, and a warning when the kernel stops answering.
const PATIENCE_MS = 20000;

function toast(text, kind) {
  let stack = document.querySelector(".dr-toasts");
  if (!stack) {
    stack = document.body.appendChild(document.createElement("div"));
    stack.className = "dr-toasts dr";
  }
  for (const old of [...stack.children]) if (old.firstChild.textContent === text) old.remove();
  while (stack.children.length >= 3) stack.firstChild.remove();
  const box = stack.appendChild(document.createElement("div"));
  box.className = `dr-notice dr-${kind}`;
  box.setAttribute("role", kind === "error" ? "alert" : "status");
  box.appendChild(document.createElement("span")).textContent = text;
  const close = box.appendChild(document.createElement("button"));
  Object.assign(close, { className: "dr-icon", textContent: "×", ariaLabel: "Dismiss", onclick: () => box.remove() });
  if (kind === "info" || kind === "good") setTimeout(() => box.remove(), 6000);
  return box;
}

export default {
  initialize({ model }) {
    model.on("msg:custom", ({ text, kind }) => toast(text, kind));
  },
  render({ model, el }) {
    el.style.display = "none";
    model.send({ type: "seen" });
  },
};

// JupyterLab takes any control but a text box for the notebook itself, where an arrow key leaves the cell, Enter edits
// its code and a letter may delete it.
document.addEventListener("focusin", ({ target }) => {
  if (target.matches?.(".dr :is(button, select, input[type=range], input[type=checkbox], input[type=radio])")) {
    target.dataset.lmSuppressShortcuts = "true";
  }
});

// A control calls this when it sends an edit, and calls the result when the kernel has answered.
globalThis.damriskAwaitAnswer = () => {
  let box;
  const timer = setTimeout(() => {
    box = toast(
      "The server has not answered, so the results do not include your last entry. " +
        "If it has stopped, start it again and reload this page: an editor offers your earlier work back.",
      "warning",
    );
  }, PATIENCE_MS);
  return () => {
    clearTimeout(timer);
    box?.remove();
  };
};

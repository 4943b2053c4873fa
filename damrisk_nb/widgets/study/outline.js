const PAGE_WAIT_MS = 5000; // after the kernel's answer, for the new page to be drawn

// From a click on "Add" until the new part's page is there, the old page takes no typing, since it is about to close.
// Keys pressed meanwhile are kept, and begin the new part's name.
async function nameNewPart(outline, answered) {
  const page = outline.nextElementSibling;
  const nameBox = () => page.querySelector(".dr-name input");
  const old = nameBox();
  const isFree = () => document.activeElement === document.body || outline.contains(document.activeElement);
  let [typed, entered] = ["", false];
  const keep = (event) => {
    const shortcut = event.metaKey || (event.ctrlKey && !event.altKey);
    if (!isFree() || shortcut || entered) return;
    if (event.key === "Enter") entered = Boolean(typed);
    else if (event.key === "Backspace") typed = typed.slice(0, -1);
    else if (event.key.length === 1) typed += event.key;
    else return;
    event.preventDefault();
    event.stopPropagation();
  };
  document.addEventListener("keydown", keep, true);
  const leaving = [...page.children];
  for (const part of leaving) part.inert = true;
  const added = await answered;
  const deadline = performance.now() + (added ? PAGE_WAIT_MS : 0);
  const isDrawn = () => nameBox() && nameBox() !== old && nameBox().value;
  while (!isDrawn() && performance.now() < deadline) await new Promise((resolve) => setTimeout(resolve, 20));
  document.removeEventListener("keydown", keep, true);
  for (const part of leaving) part.inert = false;
  if (!isDrawn() || !isFree()) return;
  nameBox().focus();
  nameBox().select();
  if (typed) document.execCommand("insertText", false, typed);
  if (entered) nameBox().dispatchEvent(new Event("dr-enter"));
}

export default {
  render({ model, el }) {
    const ask = asker(model);
    const nav = h("nav", { ariaLabel: "Parts of the study" });
    el.classList.add("dr-outline");
    el.dataset.lmSuppressShortcuts = "true";
    el.append(nav);
    const buttons = () => [...nav.querySelectorAll("button")];

    nav.onkeydown = (event) => {
      const all = buttons();
      const at = all.indexOf(event.target);
      const to = { ArrowUp: at - 1, ArrowDown: (at + 1) % all.length, Home: 0, End: -1 }[event.key];
      if (to === undefined) return;
      event.preventDefault();
      all.at(to).focus();
    };

    // When the control that had the focus has gone with its page, the focus comes here. Other widgets are told of
    // the same change a moment before or after this one.
    model.on("msg:custom", ({ type }) => {
      const rescue = () => document.activeElement === document.body && nav.querySelector("[aria-current]")?.focus({ preventScroll: true });
      if (type === "rescue") for (const delay of [0, 100, 500]) setTimeout(rescue, delay);
    });

    function pick(key, style) {
      const before = model.get("selected");
      const answered = ask({ type: "pick", key });
      if (style === "add") nameNewPart(el, answered.then(() => model.get("selected") !== before));
    }

    // Rows are kept while their key is, so that a click is not lost to the edit that it has just committed.
    const rows = new Map();
    function row({ key, label, name, level, style, note }) {
      if (!rows.has(key)) {
        const button = h("button", { onclick: () => pick(key, style) }, h("span"), h("small"));
        rows.set(key, style === "heading" ? h("div", {}, h("span"), h("small")) : button);
      }
      const element = rows.get(key);
      element.className = `dr-outline-${style}`;
      element.style.setProperty("--level", level);
      if (element.firstChild.textContent !== label) element.firstChild.textContent = label;
      if (element.lastChild.textContent !== note) element.lastChild.textContent = note;
      if (style !== "heading") {
        const current = key === model.get("selected");
        element.ariaLabel = element.title = name;
        element.ariaCurrent = current ? "page" : null;
        element.tabIndex = current ? 0 : -1;
        element.lastChild.title = note && "Share of the annualized life loss";
      }
      return element;
    }

    watch(model, ["entries", "selected"], () => {
      const focused = nav.contains(document.activeElement) && document.activeElement;
      const follows = focused && (focused.ariaCurrent || focused.className === "dr-outline-add");
      const wanted = model.get("entries").map(row);
      const kept = new Set(wanted);
      for (const [key, element] of rows) {
        if (kept.has(element)) continue;
        element.remove();
        rows.delete(key);
      }
      wanted.forEach((element, at) => nav.children[at] === element || nav.insertBefore(element, nav.children[at] ?? null));
      if (follows || (focused && !focused.isConnected)) nav.querySelector("[aria-current]")?.focus();
    });
  },
};

// The kernel lays the tree out and draws it. This zooms, pans, and turns clicks and keys into commands.
const NARROW = 1000; // pixels of page, under which the inspector moves below the drawing
const SVG = "http://www.w3.org/2000/svg";
const [SMALLEST, READABLE, LARGEST] = [0.03, 0.8, 3];
const NAMING = ["insert_after", "add_outcome", "insert_before"]; // commands after which the user types a name

function shortcut(event) {
  const key = event.key.length === 1 ? event.key.toUpperCase() : event.key;
  const shift = event.shiftKey && (event.key.length > 1 || /[A-Z]/.test(key));
  return `${event.ctrlKey || event.metaKey ? "Ctrl+" : ""}${event.altKey ? "Alt+" : ""}${shift ? "Shift+" : ""}${key}`;
}

// Drag anywhere to pan. Gives a function that tells whether the last press was a drag.
function pannable(view) {
  let start = null;
  let dragged = false;
  view.addEventListener("pointerdown", (event) => {
    dragged = false;
    if (event.button || event.pointerType === "touch" || event.target === view) return;
    start = { x: event.clientX + view.scrollLeft, y: event.clientY + view.scrollTop, from: [event.clientX, event.clientY] };
  });
  view.addEventListener("pointermove", (event) => {
    if (!start || !event.buttons) return;
    if (!dragged && Math.hypot(event.clientX - start.from[0], event.clientY - start.from[1]) < 5) return;
    dragged = true;
    view.setPointerCapture(event.pointerId);
    view.scrollTo(start.x - event.clientX, start.y - event.clientY);
  });
  view.addEventListener("pointerup", () => (start = null));
  return () => dragged;
}

export default {
  render({ model, el }) {
    const ask = asker(model);
    const parts = ["head", "body", "foot"].map((name) => {
      const svg = document.createElementNS(SVG, "svg");
      svg.classList.add(`dr-tree-${name}`);
      svg.setAttribute("role", "presentation");
      return svg;
    });
    const sheet = h("div", { className: "dr-tree-sheet" }, ...parts);
    const view = h("div", { className: "dr-tree-view", role: "tree", tabIndex: 0, "data-lm-suppress-shortcuts": "true" }, sheet);
    view.style.height = `${model.get("height")}px`;
    const wasDragged = pannable(view);
    const id = uniqueId();
    let picture, scene, figures = [], items = [], current = null;
    let scale = 1, fitting = "readable", unanswered = 0; // selections that the kernel has yet to confirm

    const tell = async (message) => {
      const selecting = Number(message.type === "select");
      unanswered += selecting;
      await ask(message);
      unanswered -= selecting;
      update();
    };
    const level = (item) => Number(item.getAttribute("aria-level"));
    const field = (name) => el.closest(".dr-tree-builder")?.querySelector(`.dr-tree-${name}`);

    function zoom(wanted, x = view.clientWidth / 2, y = view.clientHeight / 2) {
      const next = Math.min(Math.max(wanted, SMALLEST), LARGEST);
      const [left, top] = [((view.scrollLeft + x) * next) / scale - x, ((view.scrollTop + y) * next) / scale - y];
      scale = next;
      parts.forEach((svg, i) => {
        svg.setAttribute("width", Math.floor(picture.width * scale));
        svg.setAttribute("height", Math.floor(picture.heights[i] * scale));
      });
      view.scrollTo(left, top);
      percent.textContent = `${Math.round(100 * scale)}%`;
    }

    function zoomBy(factor, ...centre) {
      fitting = null;
      zoom(scale * factor, ...centre);
    }

    // "whole" shows everything; "readable" does so only where the text stays legible.
    function fit(how = fitting) {
      fitting = how;
      if (!picture) return;
      if (!how || !view.clientWidth) return zoom(scale);
      const across = (view.offsetWidth - 4) / picture.width;
      const down = (view.offsetHeight - 4) / picture.heights.reduce((a, b) => a + b);
      const whole = Math.min(across, down, how === "whole" ? 1.6 : 1.15);
      const wide = Math.min((view.offsetWidth - 20) / picture.width, 1);
      zoom(how === "whole" || whole >= READABLE ? whole : Math.max(wide, READABLE));
    }

    function reveal() {
      // A drawing that is only read opens at its top, and not at its root, which is far down a tall tree.
      if (!current || !view.clientWidth || (!edits.size && current === items[0] && document.activeElement !== view)) return;
      const [box, frame] = [current.querySelector(".box").getBoundingClientRect(), view.getBoundingClientRect()];
      const beyond = (low, high, start, size, margin) => Math.min(low - start - margin, 0) || Math.max(high - start - size + margin, 0);
      const down = beyond(box.top, box.bottom, frame.top, view.clientHeight, (picture.heights[0] + 6) * scale);
      const toMiddle = (box.top + box.bottom - view.clientHeight) / 2 - frame.top;
      view.scrollBy(beyond(box.left, box.right, frame.left, view.clientWidth, 24), Math.abs(down) > 80 ? toMiddle : down);
    }

    function mark(item) {
      const moved = item?.dataset.key !== current?.dataset.key;
      current?.removeAttribute("aria-selected");
      current?.removeAttribute("id");
      current = item;
      if (!item) return;
      item.id = `${id}-${item.dataset.key}`;
      item.setAttribute("aria-selected", "true");
      item.setAttribute("aria-description", [...item.querySelectorAll("title, .figure")].map((part) => part.textContent).join(", "));
      view.setAttribute("aria-activedescendant", item.id);
      if (moved) reveal();
    }

    function select(item) {
      if (!item || item === current) return;
      mark(item);
      tell({ type: "select", key: item.dataset.key });
    }

    function focusField(name) {
      if (field(name) && el.matches(".dr-tree-large")) enlarge.click();
      const inputs = [...(field(name)?.querySelectorAll("input, select") ?? [])].filter((input) => input.offsetParent);
      const input = inputs.find((input) => input.tagName === "INPUT") ?? inputs[0];
      input?.focus();
      input?.select?.();
    }

    function command(name) {
      tell({ type: "command", name });
      if (NAMING.includes(name)) focusField("name"); // at once, so that a quick typist's letters are not commands
    }

    const fold = (item) => item?.hasAttribute("aria-expanded") && tell({ type: "fold", key: item.dataset.key });
    const at = () => items.indexOf(current);
    const keys = {
      ArrowLeft: () => select(items.findLast((item, i) => i < at() && level(item) < level(current))),
      ArrowRight: () => {
        if (current.getAttribute("aria-expanded") === "false") fold(current);
        else if (items[at() + 1] && level(items[at() + 1]) > level(current)) select(items[at() + 1]);
      },
      ArrowUp: () => select(items.findLast((item, i) => i < at() && level(item) === level(current))),
      ArrowDown: () => select(items.find((item, i) => i > at() && level(item) <= level(current))),
      Home: () => select(items[0]),
      End: () => select(items.at(-1)),
      " ": () => tell({ type: "fold" }),
      Enter: () => focusField("name"),
      F2: () => focusField("name"),
      P: () => focusField("probability"),
      "+": () => zoomBy(1.25),
      "=": () => zoomBy(1.25),
      "-": () => zoomBy(0.8),
      0: () => fit("whole"),
    };
    view.addEventListener("keydown", (event) => {
      const pressed = shortcut(event);
      const name = model.get("commands").flat().find((entry) => entry.key === pressed)?.name;
      if (!name && !(current && keys[pressed])) return;
      event.preventDefault();
      event.stopPropagation();
      if (name) command(name);
      else keys[pressed]();
    });
    view.addEventListener("click", (event) => {
      const item = event.target.closest("[role=treeitem]");
      if (wasDragged() || !item) return;
      select(item);
      if (event.target.closest(".node")) fold(item);
    });
    view.addEventListener("dblclick", (event) => event.target.closest("[role=treeitem]") && focusField("name"));
    const wheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const frame = view.getBoundingClientRect();
      zoomBy(Math.exp(-Math.max(Math.min(event.deltaY, 50), -50) / 250), event.clientX - frame.left, event.clientY - frame.top);
    };
    view.addEventListener("wheel", wheel, { passive: false });

    // Escape in a field of the branch, with nothing to take back there, returns to the drawing.
    const stop = new AbortController();
    const back = ({ key, target }) => {
      if (key === "Escape" && field("inspector")?.contains(target) && !target.dataset.typing && target.ariaInvalid !== "true") view.focus();
    };
    window.addEventListener("keydown", back, { capture: true, signal: stop.signal });

    const button = (label, title, onclick, more = {}) => h("button", { className: "dr-button", title, onclick, ...more }, label);
    const group = (...buttons) => h("span", { className: "dr-tree-group" }, ...buttons);
    const edits = new Map();
    const editButton = ({ name, label, title, key }) => {
      const spoken = label.length > 1 ? {} : { ariaLabel: title };
      edits.set(name, button(label, key ? `${title} (${key.replace("Arrow", "")})` : title, () => command(name), spoken));
      return edits.get(name);
    };
    const editBar = model.get("commands").map((entries) => group(...entries.filter(({ label }) => label).map(editButton)));
    const percent = button("", "Actual size", () => zoomBy(1 / scale), { ariaLabel: "Actual size" });
    const enlarge = button("Enlarge", "Give the drawing the whole window", () => {
      const large = el.classList.toggle("dr-tree-large");
      enlarge.textContent = large ? "Shrink" : "Enlarge";
      fit(fitting ?? "readable");
      reveal();
    });
    el.addEventListener("keydown", ({ key }) => key === "Escape" && el.matches(".dr-tree-large") && enlarge.click());
    const save = (format) => button(format, `Save as ${format}`, () => tell({ type: "export", format, request: id }));
    model.on("msg:custom", ({ type, request, name }, buffers) => type === "file" && request === id && saveFile(name, new Blob(buffers)));
    const viewBar = [
      group(
        button("−", "Zoom out (-)", () => zoomBy(0.8), { ariaLabel: "Zoom out" }),
        percent,
        button("+", "Zoom in (+)", () => zoomBy(1.25), { ariaLabel: "Zoom in" }),
        button("Fit", "Show the whole tree (0)", () => fit("whole")),
        enlarge,
      ),
      group(
        button("Fold a level", "Fold the last nodes. Click any node to fold it alone (Space)", () => tell({ type: "fold_level" })),
        button("Unfold all", "Show every branch", () => tell({ type: "unfold" })),
      ),
      group(...["SVG", "PNG", "Excel"].map(save)),
    ];
    el.classList.add("dr-tree");
    if (editBar.length) el.append(h("div", { className: "dr-tree-bar", role: "group", ariaLabel: "Edit the tree" }, ...editBar));
    el.append(view, h("div", { className: "dr-tree-bar dr-tree-tools", role: "group", ariaLabel: "View and save" }, ...viewBar));

    function update() {
      if (!model.get("_picture").parts) return;
      const redrawn = picture !== model.get("_picture");
      if (redrawn) {
        picture = model.get("_picture");
        parts.forEach((svg, i) => {
          svg.setAttribute("viewBox", `0 0 ${picture.width} ${picture.heights[i]}`);
          svg.innerHTML = picture.parts[i];
        });
        figures = [...sheet.querySelectorAll(".figure")];
        items = [...sheet.querySelectorAll("[role=treeitem]")];
        if (scene !== picture.scene) [scene, fitting, current] = [picture.scene, "readable", null];
        fit();
      }
      model.get("_figures").forEach((text, i) => figures[i].textContent !== text && (figures[i].textContent = text));
      const key = unanswered && current ? current.dataset.key : model.get("selected");
      mark(items.find((item) => item.dataset.key === key) ?? items[0]);
      if (redrawn) reveal();
      for (const [name, control] of edits) control.ariaDisabled = model.get("unavailable").includes(name);
      view.ariaLabel = model.get("label");
      view.dataset.paints = Number(view.dataset.paints ?? 0) + 1;
    }
    watch(model, ["_picture", "_figures", "selected", "unavailable", "label"], update);
    const resized = () => {
      const builder = el.closest(".dr-tree-page");
      builder?.classList.toggle("dr-tree-narrow", builder.offsetWidth < NARROW);
      fit();
      reveal();
    };
    const resizer = new ResizeObserver(() => requestAnimationFrame(resized));
    resizer.observe(view, { box: "border-box" });
    return () => {
      resizer.disconnect();
      stop.abort();
    };
  },
};

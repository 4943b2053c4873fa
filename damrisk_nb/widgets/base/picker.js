// Shows HTML from the kernel, and reports a click on any part of it that has a row number.
export default {
  render({ model, el }) {
    const ask = asker(model);
    el.onclick = (event) => {
      const part = event.target.closest("[data-row]");
      if (part) ask({ type: "pick", row: Number(part.dataset.row) });
    };
    watch(model, ["html"], () => {
      const focused = el.contains(document.activeElement) ? document.activeElement : null;
      const place = focused?.closest("ol") ? "ol" : "table";
      const scrolled = el.querySelector("ol")?.scrollTop ?? 0;
      el.innerHTML = model.get("html");
      if (focused) el.querySelector(`${place} button[data-row="${focused.dataset.row}"]`)?.focus({ preventScroll: true });
      const list = el.querySelector("ol");
      const chosen = list?.querySelector('[aria-pressed="true"]');
      if (!chosen) return;
      const lowest = chosen.offsetTop + chosen.offsetHeight - list.clientHeight;
      list.scrollTop = Math.min(Math.max(scrolled, lowest), chosen.offsetTop);
    });
  },
};

const HEADING = -1;
const REASONS_SHOWN = 4;

export default {
  render({ model, el }) {
    const ask = asker(model);
    const table = h("table", { className: "dr-grid" });
    const reasons = h("div", { id: uniqueId(), role: "alert" });
    const tools = h("div", { className: "dr-line dr-grid-tools" });
    el.classList.add("dr-table");
    el.dataset.lmSuppressShortcuts = "true";
    el.append(h("div", { className: "dr-scroll" }, table), reasons, tools);

    let inputs = new Map(); // "row,column" -> {input, show}
    let shape = "";
    let unanswered = 0;
    let rebuilding = false;
    const state = () => model.get("_state");
    const at = (row, column) => inputs.get(`${row},${column}`)?.input;

    async function act(action, ...args) {
      if (rebuilding) return;
      await tell({ type: "act", action, arguments: args });
    }

    async function tell(message) {
      unanswered += 1;
      kept.note?.();
      await ask(message);
      unanswered -= 1;
      update();
    }

    // The whole grid is kept in the browser for as long as any of it is not in the model.
    const kept = {
      el,
      name: () => [model.get("subject"), model.get("label")],
      good: () => state().good,
      pending() {
        const { columns, cells, errors } = state();
        const typing = [...inputs.values()].find(({ input }) => input.dataset.typing);
        if (!typing && !unanswered && !errors.length) return null;
        const names = columns.map(({ name }, c) => at(HEADING, c)?.value ?? name);
        const texts = cells.map((row, r) => row.map((text, c) => at(r, c)?.value ?? text));
        const unfinished = typing ? [typing.row, typing.column] : state().unfinished;
        return { typed: { names, cells: texts, unfinished, refused: errors.length > 0 }, words: texts.map((row) => row.join(", ")).join("; ") };
      },
      putBack: ({ names, cells, unfinished }) => tell({ type: "put_back", names, cells, unfinished }),
    };
    sharedPage.ready.then((page) => page.keepTyped(kept, lifetimes.get(model)));
    table.addEventListener("input", () => kept.note?.());

    function focus(row, column) {
      const input = at(row, column);
      input?.focus();
      input?.select();
      return Boolean(input);
    }

    // Step over fixed cells, as far as the table's edge.
    function move(row, column, down, across) {
      const { cells, columns } = state();
      for (let r = row + down, c = column + across; r >= HEADING && r < cells.length && c >= 0 && c < columns.length; r += down, c += across) {
        if (focus(r, c)) return true;
      }
      return false;
    }

    function onKey(event, row, column) {
      const { value, selectionStart, selectionEnd, list } = event.target;
      const whole = selectionEnd - selectionStart === value.length;
      const step = {
        Enter: [event.shiftKey ? -1 : 1, 0],
        ArrowDown: !list && [1, 0],
        ArrowUp: !list && [-1, 0],
        ArrowLeft: !event.shiftKey && (whole || selectionEnd === 0) && [0, -1],
        ArrowRight: !event.shiftKey && (whole || selectionStart === value.length) && [0, 1],
      }[event.key];
      if (event.key === "F2") event.target.setSelectionRange(value.length, value.length);
      else if (step && !event.isComposing && move(row, column, ...step)) event.preventDefault();
    }

    function onPaste(event, row, column) {
      const text = event.clipboardData.getData("text/plain");
      if (!/[\t\n\r]/.test(text)) return; // part of one cell's text
      event.preventDefault();
      delete event.target.dataset.typing;
      act("paste", row, column, text);
    }

    function entry(row, column, listId) {
      const input = h("input", { autocomplete: "off", spellcheck: false, size: 1 });
      const show = editable(input, (text) => act("enter", row, column, text), () => {
        if (input.value === input.dataset.known && input.ariaInvalid === "true") act("revert");
        else update();
      });
      input.addEventListener("keydown", (event) => onKey(event, row, column));
      input.addEventListener("paste", (event) => onPaste(event, row, column));
      input.addEventListener("focus", () => input.select());
      if (listId) input.setAttribute("list", listId);
      inputs.set(`${row},${column}`, { input, show, row, column });
      return input;
    }

    // The button goes with its row or column, so the focus moves to the one that takes its place.
    function remover(name, action, index) {
      const onclick = async () => {
        await act(action, index);
        const others = table.querySelectorAll(`[data-action=${action}]`);
        const next = [...others].findLast((button) => Number(button.dataset.index) <= index) ?? table.querySelector("input");
        if (document.activeElement === document.body) next?.focus();
      };
      return h("button", { className: "dr-icon", ariaLabel: name, title: name, "data-action": action, "data-index": index, onclick }, "×");
    }

    function build({ columns, cells, fixed, removable, rowWord, columnWord }) {
      const held = [...inputs.values()].find(({ input }) => input === document.activeElement);
      const locked = new Set(fixed.map(String));
      const lists = columns.map(({ choices }) => (choices.length ? h("datalist", { id: uniqueId() }, ...choices.map((value) => h("option", { value }))) : null));
      const kind = (c) => ({ className: columns[c].text ? "dr-words" : "dr-figures" });
      inputs = new Map();
      const heading = columns.map((column, c) => {
        const th = h("th", { scope: "col", ...kind(c) }, lists[c]);
        if (column.width) th.style.width = th.style.minWidth = column.width;
        const remove = column.removable ? remover(`Remove ${columnWord || "column"} ${column.name}`, "remove_column", c) : null;
        th.append(column.renamable ? h("div", {}, entry(HEADING, c), remove) : h("span", {}, column.name));
        return th;
      });
      const rows = cells.map((texts, r) => {
        const cell = (text, c) => h("td", kind(c), locked.has(`${r},${c}`) ? h("span", {}, text) : entry(r, c, lists[c]?.id));
        const remove = removable[r] ? remover(`Remove ${rowWord} ${r + 1}`, "remove_row", r) : null;
        const className = locked.has(`${r},0`) ? "dr-fixed-row" : "";
        return h("tr", { className }, ...texts.map(cell), rowWord ? h("td", { className: "dr-end" }, remove) : null);
      });
      rebuilding = true; // removing the focused input blurs it, which is no edit
      table.replaceChildren(h("thead", {}, h("tr", {}, ...heading, rowWord ? h("td", { className: "dr-end" }) : null)), h("tbody", {}, ...rows));
      rebuilding = false;
      const again = held && at(held.row, held.column);
      if (again) {
        again.value = held.input.value;
        again.focus();
        if (held.input.dataset.typing) {
          again.dataset.typing = "yes";
          again.setSelectionRange(held.input.selectionStart, held.input.selectionEnd);
        }
      }
    }

    const addRow = h("button", { className: "dr-button" });
    const addColumn = h("button", { className: "dr-button", onclick: () => act("add_column") });
    addRow.onclick = () => act("add_row").then(() => move(state().cells.length - 1, -1, 0, 1));
    tools.append(addRow, addColumn, h("span", { className: "dr-muted" }, "Paste from Excel into any cell."));

    function update() {
      const { columns, cells, fixed, removable, errors, rowWord, columnWord } = state();
      const label = (table.ariaLabel = model.get("label"));
      const next = JSON.stringify([columns.map((c) => ({ ...c, name: c.renamable || c.name })), fixed.map(([r, c]) => [r, c, cells[r][c]]), removable]);
      const rebuilt = next !== shape;
      if (rebuilt) build(state());
      shape = next;

      const place = (row, column) => (row === HEADING ? `heading ${column + 1}` : `${columns[column].name}, row ${row + 1}`);
      const refused = new Map(errors.map(([row, column, reason]) => [`${row},${column}`, reason]));
      for (const [key, { input, show, row, column }] of inputs) {
        const text = (input.dataset.known = row === HEADING ? columns[column].name : cells[row][column]);
        if (rebuilt || !unanswered) show(text);
        input.ariaLabel = `${label}: ${place(row, column)}`;
        input.title = refused.get(key) ?? "";
        input.disabled = model.get("disabled");
        markInvalid(input, refused.get(key), reasons.id);
        // Words may be cut short, but a number never is: it would lose its exponent.
        const words = row === HEADING || columns[column].text;
        input.style.minWidth = `calc(${words ? 1 + 0.85 * Math.min(text.length, 32) : Math.min(text.length, 40)}ch + 18px)`;
        if (row !== HEADING) continue;
        const remove = input.nextSibling;
        if (remove) remove.title = remove.ariaLabel = `Remove ${columnWord || "column"} ${text}`;
      }
      table.setAttribute("aria-invalid", errors.length > 0);
      const lines = errors.slice(0, REASONS_SHOWN).map(([row, column, reason]) => (row === null ? reason : `${place(row, column)}: ${reason}`));
      if (errors.length > REASONS_SHOWN) lines.push(`${errors.length - REASONS_SHOWN} more cells are marked.`);
      if (reasons.textContent !== lines.join("")) reasons.replaceChildren(...lines.map((line) => h("div", { className: "dr-reason" }, line)));
      for (const [button, word] of [[addRow, rowWord], [addColumn, columnWord]]) {
        button.textContent = `Add ${word}`;
        button.hidden = !word;
      }
      tools.hidden = model.get("disabled");
      kept.note?.();
    }
    watch(model, ["_state", "subject", "label", "disabled"], update);
  },
};

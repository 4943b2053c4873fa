// The kernel says which question is before the team. This slip decides when to turn to it: not under someone's thumb.
const POINTS = { low: "Low", likely: "Likely", high: "High" };
const MEANING = "Your lowest reasonable, most likely and highest reasonable value. Likely alone counts as all three.";
const capital = (text) => text[0].toUpperCase() + text.slice(1);
const identity = (row) => JSON.stringify([row.key, row.round, row.wording]);

// What is typed but not yet saved stays in the browser, through a reload or a turn to another question.
function drafts(storage, prefix) {
  const held = new Map(); // for a browser whose storage is switched off
  return {
    get(name) {
      try {
        return held.get(prefix() + name) ?? JSON.parse(storage().getItem(prefix() + name));
      } catch {
        return null;
      }
    },
    set(name, value) {
      const key = prefix() + name;
      if (value) held.set(key, value);
      else held.delete(key);
      try {
        if (value) storage().setItem(key, JSON.stringify(value));
        else storage().removeItem(key);
      } catch {
        // It is still held until the page closes.
      }
    },
  };
}

function labelled(title, input, ...below) {
  input.id = uniqueId();
  return h("div", { className: "dr-field" }, h("label", { className: "dr-label", htmlFor: input.id }, title), input, ...below);
}

// Low, likely and high at one load.
function makeLine(row, several) {
  const line = { row, inputs: {}, readings: {} };
  line.reason = h("div", { className: "dr-reason", role: "alert", id: uniqueId() });
  line.status = h("span", { className: "dr-row-status" });
  const fields = Object.entries(POINTS).map(([name, title]) => {
    line.inputs[name] = h("input", { className: "dr-input", autocomplete: "off", spellcheck: false, autocapitalize: "off" });
    line.readings[name] = h("div", { className: "dr-reading" });
    return labelled(title, line.inputs[name], line.readings[name]);
  });
  const heading = several ? h("div", { className: "dr-load" }, h("b", {}, row.load), line.status) : null;
  const group = several ? { role: "group", "aria-label": row.load } : {};
  line.el = h("div", { className: "dr-slip-line", ...group }, heading, h("div", { className: "dr-points" }, ...fields), line.reason);
  line.texts = () => Object.fromEntries(Object.keys(POINTS).map((name) => [name, line.inputs[name].value]));
  line.fill = (texts) => Object.keys(POINTS).forEach((name) => (line.inputs[name].value = texts[name] ?? ""));
  line.mark = (errors = {}, readings = {}) => {
    line.reason.textContent = [...new Set(Object.values(errors))].filter(Boolean).join(" ");
    for (const name in POINTS) {
      markInvalid(line.inputs[name], errors[name], line.reason.id);
      line.readings[name].textContent = readings[name] ?? "";
    }
  };
  return line;
}

export default {
  render({ model, el }) {
    const { label, button, brief, private: isPrivate, words, confidences } = model.get("_form");
    const follows = brief || isPrivate; // the facilitator turns their own page
    let view = null; // the one on the screen, which may be older than the kernel's
    let lines = [];
    let aimed = null; // the input that a verbal descriptor goes to
    let touched = null; // the line that the user has gone into since the last save
    let sending = false; // a double click must not answer for the next person too
    const kept = drafts(() => (brief ? sessionStorage : localStorage), () => `damrisk:slip:${label}:${view.owner}:`);
    const place = drafts(() => sessionStorage, () => `damrisk:slip:${label}:`);

    const waitingWords = h("span");
    const goOn = h("button", { type: "button", className: "dr-button", onclick: () => turnTo(model.get("view")) }, "Go on without sending");
    const waiting = h("div", { className: "dr-notice dr-warning dr-waiting", role: "alert", hidden: true }, waitingWords, goOn);
    const card = h("div");
    const options = (title, values, onchange) => {
      const name = uniqueId();
      const radios = values.map((value) => h("input", { type: "radio", name, value, onchange }));
      const labels = radios.map((radio) => h("label", {}, radio, h("span", {}, capital(radio.value))));
      return { radios, el: h("div", { className: "dr-options", role: "radiogroup", "aria-label": title }, ...labels) };
    };
    const extent = options("Loads", ["this load", "all loads"], () => {
      place.set("whole", extent.radios[1].checked);
      draw();
    });
    const confidence = options("Confidence", confidences, null);
    const comment = h("input", { className: "dr-input", autocomplete: "off", maxLength: 4000 });
    const linesBox = h("div", { className: "dr-slip-lines" });
    const fall = h("div", { className: "dr-notice dr-warning", role: "status", hidden: true });
    const reason = h("div", { className: "dr-reason", role: "alert" });
    const unsaved = h("span", { className: "dr-muted", role: "status" });
    const saved = h("div", { className: "dr-notice dr-good", role: "status", hidden: true });
    const wordsTitle = h("div", { className: "dr-label" });
    const wordButtons = words.map(([name, p]) =>
      h("button", { type: "button", className: "dr-word", onclick: () => choose(name) }, capital(name), h("b", {}, p)),
    );
    const wordsBox = h("div", { className: "dr-field" }, wordsTitle, h("div", { className: "dr-words-row" }, ...wordButtons));
    const abstain = h("button", { type: "button", className: "dr-button", onclick: () => tell("send", true) }, "Abstain");
    const sure = h("div", { className: "dr-field" }, h("div", { className: "dr-label" }, "Confidence"), confidence.el);
    const more = [
      fall,
      wordsBox,
      h("div", { className: "dr-more" }, sure, labelled("Comment", comment)),
      reason,
      h("div", { className: "dr-line" }, h("button", { className: "dr-button dr-primary" }, button), abstain, unsaved),
      saved,
    ];
    const parts = brief ? [linesBox] : [extent.el, h("div", { className: "dr-reading" }, MEANING), linesBox, ...more];
    const form = h("form", { className: "dr-slip", "aria-label": label, "data-lm-suppress-shortcuts": true }, ...parts);
    el.append(waiting, card, form);
    el.classList.add("dr-slip-holder");

    const isOpen = (of) => of.rows.some((row) => row.key === of.current);
    const rowsOf = (of) => (!isOpen(of) ? [] : place.get("whole") && !brief ? of.rows : of.rows.filter((row) => row.key === of.current));
    const inputs = () => lines.flatMap((line) => Object.values(line.inputs));
    const lineOf = (input) => lines.find((line) => line.el.contains(input));
    const remarksName = () => `remarks:${lines.map((line) => line.row.key).join("|")}`;
    const remarks = () => ({ comment: comment.value, confidence: confidence.radios.find((radio) => radio.checked)?.value ?? "" });
    const inHand = () => lines.filter((line) => kept.get(line.row.key) || kept.get(remarksName()) || line === touched);

    function aim(input) {
      aimed = input;
      for (const other of inputs()) other.classList.toggle("dr-aimed", other === input);
      const line = lineOf(input);
      const name = Object.keys(POINTS).find((point) => line.inputs[point] === input);
      wordsTitle.textContent = `Or choose words for ${POINTS[name]}${lines.length > 1 ? ` at ${line.row.load}` : ""}`;
    }

    function choose(name) {
      aimed.value = name;
      edited(aimed);
      tell("check");
      aim(inputs()[inputs().indexOf(aimed) + 1] ?? aimed);
    }

    function edited(input) {
      const line = lineOf(input);
      if (line) {
        line.mark(); // at once, so that the buttons do not move under a finger later
        kept.set(line.row.key, line.texts());
      } else kept.set(remarksName(), remarks());
      reason.textContent = "";
      showStatus();
    }

    function showStatus(outcome = "") {
      const typed = (line) => kept.get(line.row.key) || kept.get(remarksName());
      unsaved.textContent = outcome || (lines.some(typed) ? "Not saved yet." : "");
      for (const line of lines) line.status.textContent = line.row.status && !typed(line) ? "✓ Saved" : "";
      const [only] = lines;
      saved.textContent = lines.length === 1 && only.row.status ? `${only.row.status} You can change it until the reveal.` : "";
      saved.hidden = !saved.textContent;
    }

    // Shows `view`. Lines that it still has stay as they are, with the cursor in them.
    function draw() {
      const rows = rowsOf(view);
      const several = rows.length > 1;
      const before = several === lines.length > 1 ? lines : [];
      const same = rows.length === before.length && rows.every((row, i) => row.key === before[i].row.key);
      lines = rows.map((row) => Object.assign(before.find((line) => line.row.key === row.key) ?? makeLine(row, several), { row }));
      if (!same || !rows.length) {
        const focused = lineOf(document.activeElement) && document.activeElement;
        linesBox.replaceChildren(...lines.map((line) => line.el));
        if (focused) focused.focus();
        else if (!follows && document.activeElement === comment) comment.blur();
        if (!lines.includes(touched)) touched = null;
        if (lines.length) aim(focused || inputs()[0]);
        [sending, fall.hidden, reason.textContent] = [false, true, ""];
      }
      let refilled = !same;
      for (const line of lines) {
        const texts = kept.get(line.row.key) ?? line.row.start;
        if (Object.keys(POINTS).some((name) => line.inputs[name].value !== texts[name])) {
          line.fill(texts);
          line.mark();
          refilled = true;
        }
        line.el.classList.toggle("dr-current", several && line.row.key === view.current);
      }
      const said = kept.get(remarksName()) ?? (several ? {} : rows[0]?.start) ?? {};
      if (comment.value !== (said.comment ?? "")) comment.value = said.comment ?? "";
      for (const radio of confidence.radios) radio.checked = radio.value === said.confidence;
      extent.radios[Number(Boolean(place.get("whole")))].checked = true;
      extent.radios[1].nextSibling.textContent = `All ${view.rows.length} loads`;
      extent.el.hidden = view.rows.length < 2;
      abstain.textContent = several ? "Abstain at all loads" : "Abstain";
      wordsBox.hidden = view.quantity !== "probability";
      form.hidden = !lines.length;
      card.innerHTML = view.cards[Number(several)] ?? ""; // the kernel has escaped every user's text in it
      card.hidden = !view.cards.length;
      showStatus();
      if (refilled && inputs().some((input) => input.value)) tell("check");
    }

    function turnTo(next) {
      const moved = view && !follows && view.cards[Number(lines.length > 1)] !== next.cards[Number(rowsOf(next).length > 1)] && view.current !== next.current;
      view = next;
      waiting.hidden = true;
      el.classList.remove("dr-held");
      if (!follows) place.set("view", view);
      draw();
      if (moved) card.scrollIntoView({ block: "nearest" }); // a thumb may be half way down the page
    }

    function follow() {
      const next = model.get("view");
      if (!next.rows) return;
      const first = !view;
      view ??= follows ? null : place.get("view"); // a reload does not take someone from what they were typing
      if (follows || view?.owner !== next.owner) return turnTo(next);
      if (first) draw();
      const coming = rowsOf(next).map(identity);
      const left = inHand().filter((line) => !coming.includes(identity(line.row)));
      if (!left.length) return turnTo(next);
      const closed = next.current === view.current && !isOpen(next);
      waitingWords.textContent = closed
        ? "This round was revealed before you sent. What you typed is kept for another round."
        : `The facilitator has turned to “${next.title}”. What you send here still goes to the question below.`;
      waiting.hidden = false;
      el.classList.add("dr-held");
    }

    function tell(type, abstaining = false) {
      if (type === "send") {
        if (sending) return;
        sending = true;
        showStatus("Sending… not saved yet.");
      }
      // A comment goes with an abstention only if it was typed for it. The other loads go along for the look at the curve.
      const fresh = kept.get(remarksName());
      const rows = view.rows.map((row) => {
        const line = lines.find((shown) => shown.row.key === row.key);
        const { key, round, edition, load, start } = row;
        const said = { ...start, ...fresh };
        if (lines.length > 1) for (const name of ["comment", "confidence"]) said[name] ||= start[name];
        if (abstaining && said.comment === start.comment) said.comment = "";
        return { key, round, edition, load, ...said, ...(line ? line.texts() : { hidden: true }) };
      });
      model.send({ type, quantity: view.quantity, rows, ...(type === "send" ? { abstain: abstaining } : {}) });
    }

    function hear(reply) {
      if (reply.sent) sending = false;
      const sentRows = reply.rows.filter((row) => !row.hidden);
      const unchanged = (row, texts) => Object.keys(POINTS).every((name) => texts[name] === row[name]);
      const lineFor = (row) => lines.find((line) => line.row.key === row.key);
      const stored = reply.sent && !Object.keys(reply.errors).length;
      const here = sentRows.every((row) => lineFor(row) && unchanged(row, lineFor(row).texts()));
      if (stored) {
        for (const row of sentRows) if (unchanged(row, kept.get(row.key) ?? row)) kept.set(row.key, null);
        const name = `remarks:${sentRows.map((row) => row.key).join("|")}`;
        if (sentRows.some((row) => [row.comment, ""].includes(kept.get(name)?.comment.trim())) || here) kept.set(name, null);
        touched = null;
        const refocus = isPrivate && here && form.contains(document.activeElement);
        follow();
        if (refocus) inputs()[0]?.focus();
        if (isPrivate && here) return showStatus(`✓ Saved for ${reply.whose}`);
      }
      if (!sentRows.every((row) => lineFor(row) && unchanged(row, lineFor(row).texts()))) return showStatus();
      reply.rows.forEach((row, i) => {
        const errors = Object.fromEntries(Object.keys(POINTS).map((name) => [name, reply.errors[`${i}.${name}`]]));
        lineFor(row)?.mark(errors, reply.readings[i]);
      });
      reason.textContent = reply.errors.form ?? "";
      fall.textContent = reply.fall && `${reply.fall} Is that what you mean?`;
      fall.hidden = !reply.fall;
      if (reply.sent && !stored) {
        showStatus("Not saved.");
        form.querySelector('[aria-invalid="true"]')?.focus();
      }
    }

    form.addEventListener("focusin", ({ target }) => {
      if (lineOf(target)) aim(target);
      if (lineOf(target) || target === comment) touched = lineOf(target) ?? lines[0];
    });
    form.addEventListener("focusout", ({ relatedTarget }) => {
      if (!el.contains(relatedTarget) && document.hasFocus()) touched = null;
    });
    form.oninput = ({ target }) => extent.radios.includes(target) || edited(target);
    form.onchange = ({ target }) => lineOf(target) && tell("check");
    form.onsubmit = (event) => {
      event.preventDefault();
      tell("send");
    };
    form.onkeydown = (event) => {
      if (event.key !== "Enter" || event.isComposing || event.target.tagName !== "INPUT") return;
      event.preventDefault(); // JupyterLab keeps Enter from submitting a form
      // Before the last value, Enter moves on: a phone's "Go" key must not send half an estimate.
      const line = lineOf(event.target);
      const alone = line && event.target === line.inputs.likely && !line.inputs.low.value;
      const next = alone ? lines[lines.indexOf(line) + 1]?.inputs.likely : line && inputs()[inputs().indexOf(event.target) + 1];
      if (next) next.focus();
      else tell(brief ? "check" : "send");
    };
    model.on("msg:custom", (reply) => reply.type === "reply" && view && hear(reply));
    watch(model, ["view"], follow);
    watch(model, ["masked"], () => form.classList.toggle("dr-masked", model.get("masked")));
  },
};

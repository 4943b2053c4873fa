// The dialog that lists My studies and their earlier versions. `kernel` gives the present id, and open(record),
// goBack(version), startAgain(), riskOf(record) and changes(before, after), which the kernel carries out.
const dated = (time) => new Date(time).toLocaleString([], { dateStyle: "medium", timeStyle: "short" });
const action = (label, of, onclick) => h("button", { className: "dr-button", ariaLabel: `${label}: ${of}`, onclick }, label);

function showListing(kernel) {
  const body = h("div", { className: "dr-listing" });
  const close = h("button", { className: "dr-button", onclick: () => dialog.close() }, "Close");
  const title = h("h2", {}, "My studies");
  const dialog = h("dialog", { className: "dr dr-dialog dr-studies", ariaLabel: "My studies" }, h("div", { className: "dr-line" }, title, close), body);
  dialog.onclose = () => dialog.remove();
  const closing = (act) => () => {
    dialog.close();
    act();
  };
  const attempt = (show) => show().catch((error) => body.replaceChildren(h("div", { className: "dr-notice dr-error" }, `${storageTrouble(error)}, so it cannot keep studies. Use Download and Open.`)));

  function riskCells(record) {
    const cells = ["dr-number", "dr-number", ""].map((className) => h("td", { className }, "…"));
    Promise.resolve(record.risk ?? kernel.riskOf(record)).then(({ probability, loss, verdict }) => {
      [probability, loss, verdict].forEach((text, i) => (cells[i].textContent = text));
    });
    return cells;
  }

  function table(label, first, rows) {
    const figures = ["Annual failure probability", "Annualized life loss"].map((name) => h("th", { className: "dr-number" }, name));
    const head = h("tr", {}, ...first.map((name) => h("th", {}, name)), ...figures, h("th", {}, "Guideline"), h("td"));
    return h("div", { className: "dr-scroll" }, h("table", { className: "dr-frame", ariaLabel: label }, h("thead", {}, head), h("tbody", {}, ...rows)));
  }

  async function listStudies() {
    const row = (record) => {
      const isOpen = record.id === kernel.id();
      const notes = [isOpen && "Open now", record.file, record.note].filter(Boolean).join(" · ");
      const tools = h("div", { className: "dr-line" });
      const remove = async () => {
        await deleteStudy(record.id);
        await listStudies();
        close.focus();
      };
      const confirm = () => {
        tools.replaceChildren(action("Delete for good", record.name, () => attempt(remove)), action("Keep", record.name, () => attempt(listStudies)));
        tools.lastChild.focus();
      };
      const [open, versions, drop] = [["Open", closing(() => kernel.open(record.id))], ["Versions", () => attempt(() => listVersions(record.id))], ["Delete", confirm]].map(([label, act]) => action(label, record.name, act));
      open.disabled = drop.disabled = isOpen;
      tools.append(open, versions, drop);
      const name = h("td", {}, h("b", {}, record.name), h("div", { className: "dr-muted" }, notes));
      return h("tr", {}, name, h("td", {}, dated(record.saved), h("div", { className: "dr-muted" }, `Begun ${new Date(record.created).toLocaleDateString([], { dateStyle: "medium" })}`)), ...riskCells(record), h("td", {}, tools));
    };
    const records = await readStudies();
    title.textContent = "My studies";
    body.replaceChildren(
      records.length ? table("Studies", ["Study", "Last changed"], records.map(row)) : h("p", {}, "There is none yet. A study is listed here from its first change."),
      h("p", { className: "dr-muted" }, "Studies are kept in this browser, for this address and port. Download any that must last."),
      h("div", { className: "dr-line" }, h("button", { className: "dr-button", onclick: closing(kernel.startAgain) }, kernel.startLabel)),
    );
  }

  async function listVersions(id) {
    const [latest, earlier] = await Promise.all([readStudy(id), readVersions(id)]);
    const all = earlier[0]?.revision === latest.revision ? earlier : [latest, ...earlier];
    const changes = h("div", { className: "dr-changes", role: "region", ariaLabel: "What changed" });
    const choice = (label, at) => {
      const list = h("select", { className: "dr-input", ariaLabel: label, onchange: () => compare() }, ...all.map((version, i) => h("option", {}, `${all.length - i}. ${version.label ?? dated(version.saved)}`)));
      list.selectedIndex = at;
      return list;
    };
    const [from, to] = [choice("From version", 1), choice("To version", 0)];
    const compare = async () => {
      const asked = (compare.asked = uniqueId());
      changes.textContent = "Comparing…";
      const html = await kernel.changes(all[from.selectedIndex], all[to.selectedIndex]);
      if (asked === compare.asked) changes.innerHTML = html; // escaped by the kernel
    };
    const row = (version, i) => {
      const name = h("td", {}, h("b", {}, `${all.length - i}. ${version.label ?? (i ? version.name : "Latest")}`));
      const back = i ? action("Go back to this", `version ${all.length - i}`, closing(() => kernel.goBack(version))) : null;
      return h("tr", {}, name, h("td", {}, dated(version.saved)), ...riskCells(version), h("td", {}, back));
    };
    const label = h("input", { className: "dr-input", ariaLabel: "Name of the version", placeholder: "Such as: Sent for review" });
    const keep = () => attempt(() => keepVersion(id, label.value.trim() || `Kept ${dated(Date.now())}`).then(() => listVersions(id)));
    label.onkeydown = ({ key }) => key === "Enter" && keep();
    const back = h("button", { className: "dr-button", onclick: () => attempt(listStudies) }, "← All studies");
    title.textContent = `Versions of ${latest.name}`;
    body.replaceChildren(
      h("div", { className: "dr-line" }, back, label, h("button", { className: "dr-button", onclick: keep }, "Keep the latest version")),
      table("Versions", ["Version", "Saved"], all.map(row)),
    );
    back.focus();
    if (all.length < 2) return;
    body.append(h("div", { className: "dr-line" }, h("h3", {}, "What changed from"), from, "to", to), changes);
    compare();
  }

  document.body.append(dialog);
  dialog.showModal();
  attempt(listStudies);
}

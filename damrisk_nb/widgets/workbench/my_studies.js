// Stores the work that the kernel sends, opens the current study, and follows what other tabs store.
const SETTLED_MS = 1500; // after a change, before its risk is worked out for the list
const FOLLOW_MS = 300;

export default {
  render({ model, el }) {
    const ask = asker(model);
    const signal = lifetimes.get(model);
    const channel = new BroadcastChannel("damrisk:studies");
    const state = h("span", { className: "dr-muted", role: "status" });
    const trouble = h("span", { className: "dr-badge dr-error", role: "alert", hidden: true });
    const typed = h("div", { className: "dr-typed dr-keeper" });
    const forks = new Map(); // from the id and base that the kernel still names, to the study that the work went to
    const replies = new Map();
    let queue = Promise.resolve(); // so that reads and writes keep their order
    let assessed = Promise.resolve();
    let last = {}; // the work last sent, whose text is not sent again while it stays the same
    let riskTimer, followTimer;
    const inTurn = (work) => (queue = queue.then(work).catch(fail));

    async function fail(error) {
      const words = `${storageTrouble(error)}, so your work is not being saved in it. Download the study before you leave.`;
      if (trouble.hidden) (await sharedPage.ready).showMessage(words, "error");
      Object.assign(trouble, { textContent: `${storageTrouble(error)}: not saved`, title: words, hidden: false });
      state.hidden = true;
    }

    const request = (message) =>
      new Promise((resolve) => {
        const token = uniqueId();
        replies.set(token, resolve);
        sendTo(model, { ...message, token });
      });

    const riskOf = (record) =>
      (assessed = assessed.then(async () => {
        const risk = await request({ type: "assess", text: record.text });
        await noteRisk(record, risk).catch(() => {}); // it is worked out again when it is next listed
        return risk;
      }));

    function stored(record) {
      trouble.hidden = true;
      state.hidden = false;
      state.textContent = "Saved in this browser";
      clearTimeout(riskTimer);
      if (!record.risk) riskTimer = setTimeout(() => riskOf(record), SETTLED_MS);
    }

    async function save({ edition, ...work }) {
      const from = `${work.id}:${work.base}`;
      const record = await writeStudy({ ...work, id: forks.get(from) ?? work.id });
      if (record.id !== work.id && !forks.has(from)) {
        forks.set(from, record.id);
        sendTo(model, { type: "forked", old: work.id, new: record.id });
      }
      stored(record);
      channel.postMessage(record.id);
      remember(record.id);
    }

    function remember(id) {
      try {
        for (const start of new Set([model.get("start"), model.get("origin")])) if (start) rememberCurrent(start, id);
      } catch {
        // The study is stored all the same, and can be opened from the list.
      }
    }

    async function open(type, record) {
      await ask({ type, record });
      if (!record || record.format > RECORD_FORMAT) return;
      stored({ ...record, risk: null });
      remember(record.id);
    }

    async function start() {
      let [record, carried, outdated] = [undefined, 0, false];
      try {
        carried = await carryDraftsOver();
        if (!model.get("started")) record = (await readStudy(currentId(model.get("start")))) ?? (await readStudy(model.get("start")));
        outdated = !record && Boolean(model.get("file")) && (await readStudies()).some(({ file }) => file === model.get("file"));
      } catch (error) {
        await fail(error);
      }
      await ask({ type: "start", record: record ?? null, carried, outdated });
      if (record && model.get("resumes")) {
        stored({ ...record, risk: null });
        remember(record.id);
      }
      whenAttached(el, signal, async () => {
        const page = await sharedPage.ready;
        el.closest(".dr-current")?.append(typed);
        watch(model, ["id"], () => page.setScope(el.closest(".dr-host"), model.get("id"), Boolean(model.get("id"))));
        if (!el.closest(".dr-editor")) page.listTyped(typed, signal); // an editor lists them itself
      });
    }

    function follow() {
      clearTimeout(followTimer);
      if (document.hidden || !trouble.hidden) return;
      inTurn(async () => {
        const record = await readStudy(model.get("id"));
        if (!record || record.writer === model.get("writer") || record.revision === model.get("base")) return;
        sendTo(model, { type: "follow", record, edition: last.edition ?? 0 });
      });
    }

    model.on("msg:custom", (message) => {
      if (message.type === "reply") replies.get(message.token)?.(message.value);
      replies.delete(message.token);
      if (message.type !== "save") return;
      const work = (last = { text: last.text, ...message.work });
      inTurn(() => save(work));
    });
    channel.onmessage = () => {
      clearTimeout(followTimer);
      followTimer = setTimeout(follow, FOLLOW_MS);
    };
    document.addEventListener("visibilitychange", follow, { signal });

    const kernel = {
      id: () => model.get("id"),
      startLabel: model.get("start_label"),
      open: async (id) => open("open", await readStudy(id)),
      startAgain: () => ask({ type: "start_again" }),
      async goBack(version) {
        if (version.id !== model.get("id")) await kernel.open(version.id);
        await ask({ type: "go_back", record: version });
      },
      riskOf,
      changes: (before, after) => request({ type: "compare", before: before.text, after: after.text }),
    };
    el.classList.add("dr-line", "dr-my-studies");
    el.append(state, trouble, h("button", { className: "dr-button", onclick: () => queue.then(() => showListing(kernel)) }, "My studies"));
    start();
    return () => {
      channel.close();
      clearTimeout(riskTimer);
    };
  },
};

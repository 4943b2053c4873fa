export default {
  render({ model, el }) {
    el.classList.add("dr-progress");
    el.role = "group";
    el.ariaLabel = "Your progress";
    const linked = Boolean(document.body.dataset.voila); // in JupyterLab, a plain link would reload the whole window
    const link = (lesson, properties, ...parts) => h(linked ? "a" : "span", { ...properties, ...(linked && { href: lesson.file }) }, ...parts);
    const button = (label, onclick) => h("button", { className: "dr-button", onclick }, label);

    function count(lesson, answers) {
      const found = lesson.exercises.map(({ key, title }) => answers.find((answer) => (key ? answer.key === key : answer.title === title)));
      return { ...lesson, total: found.length, solved: found.filter((answer) => answer?.solved).length };
    }

    function tile(lesson) {
      const { title, solved, total } = lesson;
      const done = solved === total;
      const properties = { className: done ? "dr-done" : "", title, ariaLabel: `${title}: ${solved} of ${total} right` };
      const bar = h("i");
      bar.style.width = `${(100 * solved) / total}%`;
      return h("li", {}, link(lesson, properties, h("b", {}, title.split(".")[0]), `${solved} of ${total}${done ? " ✓" : ""}`, bar));
    }

    function confirmForgetting() {
      const keep = button("Keep them", draw);
      el.lastChild.replaceChildren(h("span", {}, "Forget every answer in this browser?"), button("Forget them", forgetAnswers), keep);
      keep.focus();
    }

    function draw() {
      const answers = allAnswers();
      if (!answers) return el.replaceChildren(h("div", { className: "dr-notice dr-warning" }, "This browser cannot keep your answers."));
      const lessons = model.get("lessons").map((lesson) => count(lesson, answers));
      const sum = (name) => lessons.reduce((total, lesson) => total + lesson[name], 0);
      const next = lessons.find(({ solved, total }) => solved < total);
      const heading = h("h3", {}, `Your progress: ${sum("solved")} of ${sum("total")} exercises right`);
      const note = h("span", { className: "dr-muted" }, "Answers are kept in this browser, and are not collected.");
      el.replaceChildren(
        h("div", { className: "dr-line" }, heading, next ? link(next, {}, `${sum("solved") ? "Next" : "Start"}: ${next.title}`) : "You have finished the course."),
        h("ol", {}, ...lessons.map(tile)),
        h("div", { className: "dr-line" }, note, answers.length ? button("Forget my answers", confirmForgetting) : null),
      );
    }

    for (const event of ["storage", ANSWERS_CHANGED]) addEventListener(event, draw, { signal: lifetimes.get(model) });
    draw();
  },
};

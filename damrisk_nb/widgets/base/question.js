// A question with choices. The first is the default, and Escape makes the one named `cancel`.
function showQuestion({ id, text, detail, choices, cancel }, answer) {
  const choose = (choice) => {
    dialog.close();
    dialog.remove();
    answer(choice);
  };
  const button = (choice, i) => h("button", { className: `dr-button${i ? "" : " dr-primary"}`, onclick: () => choose(choice) }, choice);
  const dialog = h(
    "dialog",
    { className: "dr dr-dialog", id: `dr-question-${id}`, ariaLabel: text, oncancel: () => choose(cancel) },
    h("h2", {}, text),
    detail ? h("p", { className: "dr-detail" }, detail) : null,
    h("div", { className: "dr-line dr-choices" }, ...choices.map(button)),
  );
  document.body.append(dialog);
  dialog.showModal();
}

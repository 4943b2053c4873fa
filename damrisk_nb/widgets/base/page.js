// What all the controls of a page share. Joined after messages.js, question.js, connection.js and typed.js.
if (!sharedPage.started) {
  sharedPage.started = true; // JupyterLab loads this again for each notebook
  globalThis.damriskAwaitAnswer = awaitAnswer;
  sharedPage.resolve({ keepTyped, listTyped, setScope, showMessage, awaited });
  watchConnection();

  // JupyterLab takes any control but a text box for the notebook itself, where an arrow key leaves the cell, Enter
  // edits its code and a letter may delete it.
  document.addEventListener("focusin", ({ target }) => {
    if (target.matches?.(".dr :is(button, select, input[type=range], input[type=checkbox], input[type=radio])")) {
      target.dataset.lmSuppressShortcuts = "true";
    }
  });

  // What is being typed goes to the kernel before a click elsewhere does, even if the click leaves the focus alone.
  const enterFirst = ({ target }) => {
    const typing = document.activeElement;
    if (typing?.dataset?.typing && target !== typing && target.closest?.(".dr")) typing.dispatchEvent(new Event("dr-enter"));
  };
  document.addEventListener("pointerdown", enterFirst, true);
}

export default {
  initialize({ model }) {
    model.on("msg:custom", (message) => {
      if (message.type === "message") showMessage(message.text, message.kind);
      if (message.type === "question") showQuestion(message, (choice) => sendTo(model, { type: "answer", id: message.id, choice }));
      if (message.type === "settled") document.getElementById(`dr-question-${message.id}`)?.remove();
    });
  },
  render({ model, el }) {
    el.style.display = "none";
    sendTo(model, { type: "seen" });
  },
};

// A student's answers, in the browser's local storage. Each is {title, entry, checked, solved, saved} under
// "damrisk-answer-2:<key>". `checked` says whether the entry was marked, and `solved` whether any entry was ever right.
const ANSWER = "damrisk-answer-2:";
const TAB_ANSWER = "damrisk-answer-1:"; // the first format: the entry alone, in session storage
const ANSWERS_CHANGED = "damrisk-answers"; // the "storage" event reaches only other tabs

function readAnswer(key) {
  try {
    const answer = JSON.parse(localStorage.getItem(ANSWER + key));
    if (typeof answer?.entry === "string") return answer;
    const entry = sessionStorage.getItem(TAB_ANSWER + key);
    return entry ? { entry, checked: true } : null;
  } catch {
    return null; // storage is turned off, or the text is not ours
  }
}

// Gives false if the browser would not keep it.
function saveAnswer(key, answer) {
  try {
    const solved = Boolean(answer.solved || readAnswer(key)?.solved);
    localStorage.setItem(ANSWER + key, JSON.stringify({ ...answer, solved, saved: Date.now() }));
    sessionStorage.removeItem(TAB_ANSWER + key);
    dispatchEvent(new Event(ANSWERS_CHANGED));
    return true;
  } catch {
    return false;
  }
}

// Every answer with its key, or null if storage is turned off.
function allAnswers() {
  try {
    const keys = Object.keys(localStorage).filter((name) => name.startsWith(ANSWER));
    return keys.map((name) => name.slice(ANSWER.length)).map((key) => ({ ...readAnswer(key), key }));
  } catch {
    return null;
  }
}

function forgetAnswers() {
  for (const [store, prefix] of [[localStorage, ANSWER], [sessionStorage, TAB_ANSWER]]) {
    for (const name of Object.keys(store)) if (name.startsWith(prefix)) store.removeItem(name);
  }
  dispatchEvent(new Event(ANSWERS_CHANGED));
}

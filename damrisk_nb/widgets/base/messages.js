// Passing messages. Each goes away by itself, and they stand where they cover the fewest controls.
const MARGIN = 12; // pixels
const READING_MS = { info: 5000, good: 5000, warning: 9000, error: 14000 };
const MS_A_LETTER = 35;

function placeMessages() {
  const stack = document.querySelector(".dr-toasts");
  if (!stack?.firstChild || stack.matches(":hover, :focus-within")) return;
  const controls = [...document.querySelectorAll(".dr :is(input, textarea, select, button), button.dr")]
    .filter((control) => !stack.contains(control))
    .map((control) => [control.getBoundingClientRect(), control === document.activeElement ? 100 : control.matches("button") ? 1 : 10])
    .filter(([box]) => box.width && box.bottom > 0 && box.top < innerHeight);
  const { offsetWidth: width, offsetHeight: height } = stack;
  const right = document.documentElement.clientWidth - width - MARGIN;
  const tops = [innerHeight - height - MARGIN, 1];
  for (let top = tops[0] - 24; top > 1; top -= 24) tops.push(top);
  let best = { cost: Infinity };
  for (const top of tops) {
    for (const left of [right, MARGIN, (right + MARGIN) / 2]) {
      const covered = controls.filter(([box]) => box.left < left + width && box.right > left && box.top < top + height && box.bottom > top);
      const cost = covered.reduce((sum, [, weight]) => sum + weight, 0);
      if (cost < best.cost) best = { cost, left, top };
    }
  }
  Object.assign(stack.style, { left: `${best.left}px`, top: `${best.top}px` });
}

function showMessage(text, kind) {
  const stack = document.querySelector(".dr-toasts") ?? document.body.appendChild(h("div", { className: "dr-toasts dr" }));
  for (const old of [...stack.children]) if (old.firstChild.textContent === text) old.remove();
  while (stack.children.length >= 3) stack.firstChild.remove();
  const close = h("button", { className: "dr-icon", ariaLabel: "Dismiss", onclick: () => box.remove() }, "×");
  const box = h("div", { className: `dr-notice dr-${kind}`, role: kind === "error" ? "alert" : "status" }, h("span", {}, text), close);
  stack.append(box);
  placeMessages();

  // The page moves under a message, and one that is being read, or that nobody can see yet, stays.
  let left = READING_MS[kind] + MS_A_LETTER * text.length;
  const timer = setInterval(() => {
    if (!document.hidden && !box.matches(":hover, :focus-within")) left -= 400;
    if (left <= 0) box.remove();
    if (!box.isConnected) clearInterval(timer);
    if (box === stack.firstChild) placeMessages();
  }, 400);
}

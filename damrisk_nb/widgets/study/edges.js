// Joined after chart.js. Lays a handle over each edge; the kernel rounds a move and keeps the edges in order.
const NUDGES = { ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 10, PageDown: -10 };

function addHandles(model, el) {
  const ask = asker(model);
  const drag = latestOnly(ask, place);
  const layer = h("div", { className: "dr-edges" });
  let view, held;
  el.dataset.lmSuppressShortcuts = "true";
  el.append(layer);

  // The plot's place in the picture, in the picture's own units.
  function frame() {
    const { width, height } = el.querySelector("svg").viewBox.baseVal;
    const [left, top] = view.origin();
    const padding = view.padding();
    return { width, height, left: left + padding.left, top: top + padding.top, y: view.scale("y") };
  }
  const pixelAt = (y, at) => Math.abs(y.invert(at + 1) - y.invert(at));

  function handle(row) {
    const grip = h("div", { role: "slider", tabIndex: 0, ariaLabel: `Edge ${row + 1}`, ariaOrientation: "vertical" }, h("span"));
    grip.onpointerdown = (event) => {
      if (event.button || !view) return;
      grip.setPointerCapture(event.pointerId);
      const { top, height } = grip.getBoundingClientRect();
      held = { grip, offset: event.clientY - top - height / 2 };
    };
    grip.onpointermove = (event) => {
      if (held?.grip !== grip || !view) return;
      const { height, top, y } = frame();
      const box = layer.getBoundingClientRect();
      const at = Math.min(Math.max(((event.clientY - held.offset - box.top) * height) / box.height - top, 0), view.height());
      grip.style.top = `${(100 * (top + at)) / height}%`;
      drag({ type: "drag", row, load: y.invert(at), pixel: pixelAt(y, at) });
    };
    grip.onlostpointercapture = () => {
      held = null;
      place();
    };
    grip.onkeydown = (event) => {
      if (!(event.key in NUDGES) || !view) return;
      event.preventDefault();
      if (event.repeat && grip.ariaBusy) return; // or a held key would run on after it is let go
      const y = view.scale("y");
      grip.ariaBusy = "true";
      ask({ type: "nudge", row, steps: NUDGES[event.key], pixel: pixelAt(y, y(model.get("edges")[row])) }).then(() => (grip.ariaBusy = null));
    };
    return grip;
  }

  function place() {
    layer.hidden = !view;
    if (!view || !el.querySelector("svg")) return;
    const edges = model.get("edges");
    const { width, height, left, top, y } = frame();
    const [low, high] = y.domain();
    layer.style.cssText = `width: ${width}px; aspect-ratio: ${width} / ${height}`;
    while (layer.children.length > edges.length) layer.lastChild.remove();
    edges.forEach((edge, row) => {
      const grip = layer.children[row] ?? layer.appendChild(handle(row));
      Object.assign(grip, { hidden: edge < low || edge > high, ariaValueNow: edge, ariaValueMin: low, ariaValueMax: high });
      grip.firstChild.textContent = edge;
      Object.assign(grip.style, { left: `${(100 * left) / width}%`, width: `${(100 * view.width()) / width}%` });
      if (held?.grip !== grip && !drag.busy) grip.style.top = `${(100 * (top + y(edge))) / height}%`;
    });
  }

  el.addEventListener("dr-drawn", ({ detail }) => {
    view = detail;
    place();
  });
  watch(model, ["edges"], place);
}

const renderChart = ownWidget.render;
ownWidget.render = (context) => {
  const cleanup = renderChart(context);
  addHandles(context.model, context.el);
  return cleanup;
};

// The page loads Vega once, from whichever chart's kernel answers first.
const shared = (globalThis.damriskVega ??= { asked: -Infinity });
shared.ready ??= new Promise((resolve) => (shared.resolve = resolve));
const ASK_AGAIN_MS = 8000;

async function loadVega(model) {
  model.on("msg:custom", async (message, buffers) => {
    if (message.type !== "bundle" || shared.loading) return;
    shared.loading = true;
    const url = URL.createObjectURL(new Blob(buffers, { type: "text/javascript" }));
    await import(url);
    URL.revokeObjectURL(url);
    shared.resolve(globalThis.vegaEmbed);
  });
  const request = () => {
    if (shared.loading || performance.now() - shared.asked < ASK_AGAIN_MS) return;
    shared.asked = performance.now();
    sendTo(model, { type: "bundle" });
  };
  request();
  const timer = setInterval(request, 1000);
  return shared.ready.finally(() => clearInterval(timer));
}

const same = (a, b) => a === b || JSON.stringify(a) === JSON.stringify(b);

// Changes to the rows that Vega holds, which it redraws in half the time of new rows; or null if they differ in shape.
function editsOf(view, held, before, after) {
  if (!same(before.map(Object.keys), after.map(Object.keys))) return null;
  const edits = view.changeset();
  after.forEach((row, i) => {
    for (const field in row) if (!same(row[field], before[i][field])) edits.modify(held[i], field, () => row[field]);
  });
  return edits;
}

export default {
  render({ model, el }) {
    const plot = h("div", { style: "display: block; width: 100%" }); // Vega gives this one a role and name of its own
    const canvas = h("div", { className: "dr-canvas", role: "figure" }, plot);
    const failure = h("div", { className: "dr-notice dr-error", role: "alert", hidden: true });
    const loaded = loadVega(model);
    let result, embedded, drawn, held, busy, again, closed;

    const exportButton = (format, make) => {
      const onclick = async () => saveFile(`${model.get("_file_stem")}.${format.toLowerCase()}`, await make(result.view));
      return h("button", { onclick, ariaLabel: `Save ${model.get("name")} as ${format}` }, format);
    };
    const exports = h(
      "div",
      { className: "dr-exports", hidden: true },
      exportButton("SVG", async (view) => new Blob([await view.toSVG()], { type: "image/svg+xml" })),
      exportButton("PNG", async (view) => {
        const picture = await view.toCanvas(3);
        return new Promise((resolve) => picture.toBlob(resolve));
      }),
    );
    el.classList.add("dr-chart");
    el.append(canvas, exports, failure);

    async function draw() {
      const embed = await loaded;
      const spec = model.get("_embedded");
      const data = { ...spec.datasets, ...model.get("_streamed") };
      if (spec === embedded && result) {
        for (const name in data) {
          if (same(data[name], drawn[name])) continue;
          const edits = model.get("_fits") && held[name] && editsOf(result.view, held[name], drawn[name], data[name]);
          if (edits) result.view.change(name, edits);
          else result.view.data(name, (held[name] = structuredClone(data[name]))); // Vega writes into its rows
        }
        await result.view.resize().runAsync();
      } else {
        canvas.style.minHeight = `${canvas.offsetHeight}px`; // the page must not jump meanwhile
        result?.finalize();
        [result, held] = [null, {}];
        plot.replaceChildren();
        if (spec.datasets && !closed) {
          const options = { actions: false, renderer: "svg", defaultStyle: false };
          result = await embed(plot, structuredClone({ ...spec, datasets: data }), options);
        }
        canvas.style.minHeight = "";
      }
      [embedded, drawn] = [spec, data];
      exports.hidden = !result || !model.get("exports");
      el.dispatchEvent(new CustomEvent("dr-drawn", { detail: result?.view }));
      canvas.dataset.paints = Number(canvas.dataset.paints ?? 0) + 1;
    }

    async function update() {
      canvas.ariaLabel = model.get("name");
      again = true;
      if (busy) return;
      busy = true;
      while (again) {
        again = false;
        try {
          await draw();
          failure.hidden = true;
        } catch (error) {
          embedded = null;
          failure.textContent = `The chart could not be drawn (${error.message}).`;
          failure.hidden = false;
          console.error(error);
        }
      }
      busy = false;
    }
    watch(model, ["_embedded", "_streamed", "name"], update);

    // Vega follows only the window's width, and a chart can be drawn while its tab is hidden.
    let told; // the width that the kernel last heard of, if it lays the chart out to fit
    const resizer = new ResizeObserver(() => {
      if (model.get("_fits") && canvas.clientWidth && canvas.clientWidth !== told) {
        told = canvas.clientWidth;
        sendTo(model, { type: "room", pixels: told });
      }
      if (result && embedded?.width === "container" && canvas.clientWidth) result.view.width(canvas.clientWidth).runAsync();
    });
    resizer.observe(canvas);
    return () => {
      closed = true;
      resizer.disconnect();
      result?.finalize();
    };
  },
};

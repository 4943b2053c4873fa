// Joined after each widget's script, which is then named `ownWidget`.
//
// A widget that takes over two seconds to start, as on a busy laptop, is still drawn by anywidget, but is never again
// given a message from the kernel: it would show old numbers for good. So connect it again, and ask for its state.
async function mendLateStart(model) {
  const real = await model.widget_manager.get_model(model.get("_id"));
  try {
    await real._handle_comm_msg({ content: { data: { method: "probe" } } });
  } catch {
    const plain = Object.getPrototypeOf(Object.getPrototypeOf(real));
    real.comm?.on_msg(plain._handle_comm_msg.bind(real));
    real.comm?.send({ method: "request_state" }, {});
  }
}

export default {
  ...ownWidget,
  initialize(context) {
    mendLateStart(context.model).catch(() => {}); // a page without a kernel has nothing to connect
    return ownWidget.initialize?.(context);
  },
  async render(context) {
    const life = new AbortController();
    lifetimes.set(context.model, life.signal);
    const cleanup = await ownWidget.render(context);
    return () => {
      life.abort();
      cleanup?.();
    };
  },
};

// A page that fails to draw loads itself again. If that does not help, or its kernel ends, it says so.
(() => {
  const RETRIES = 2;
  const SLOW_MILLISECONDS = 60000;
  const WIDGET = "application/vnd.jupyter.widget-view+json";
  const retriesKey = `damrisk-retries:${location.pathname}`;
  let watching = false;
  let leaving = false;

  function tell(text) {
    document.querySelector(".dr-page-fault")?.remove();
    const bar = document.body.appendChild(document.createElement("div"));
    bar.className = "dr-page-fault";
    bar.setAttribute("role", "alert");
    bar.appendChild(document.createElement("span")).textContent = text;
    const button = bar.appendChild(document.createElement("button"));
    button.textContent = "Reload the page";
    button.onclick = () => location.reload();
    return bar;
  }

  // Without storage the tries cannot be counted, so none is made.
  function mayRetry() {
    try {
      const made = Number(sessionStorage.getItem(retriesKey));
      sessionStorage.setItem(retriesKey, made < RETRIES ? made + 1 : 0);
      return made < RETRIES;
    } catch {
      return false;
    }
  }

  async function failed() {
    if (leaving) return;
    const serverAnswers = await fetch(`${document.body.dataset.baseUrl}static/voila.js`, { method: "HEAD", cache: "no-store" })
      .then((answer) => answer.ok, () => false);
    if (serverAnswers && mayRetry()) location.reload();
    else tell("This page could not be drawn. The server or the network may be busy, or the server may have stopped.");
  }

  function drawn() {
    try {
      sessionStorage.removeItem(retriesKey);
    } catch {}
    window.jupyterapp.widgetManager?.kernel?.statusChanged.connect((_, status) => {
      if (!leaving && ["dead", "restarting", "autorestarting"].includes(status)) {
        tell("This page's calculations have stopped, so it no longer answers, and its results may be out of date.");
      }
    });
  }

  // In place of a widget that it cannot draw, Voila shows the widget's plain text, or an error.
  const showsText = (place) => place.querySelector(":scope > .jp-RenderedText");
  const showsError = (place) => !showsWidget(place) && /^\s*(Javascript Error|Error displaying)/.test(place.innerText);
  const showsWidget = (place) => place.querySelector(":scope > .jp-OutputArea-output > .lm-Widget:not(pre)");

  window.damriskWatchDrawing = () => {
    watching = true;
    const places = [...document.querySelectorAll('script[type="application/vnd.voila.cell-output+json"]')]
      .filter((output) => WIDGET in (JSON.parse(output.textContent).data ?? {}))
      .map((output) => output.parentElement);
    let scriptLost = false;
    let slowBar;
    const slow = setTimeout(() => (slowBar = tell("This page is slow to open. Wait, or try again.")), SLOW_MILLISECONDS);
    addEventListener("error", ({ target }) => (scriptLost ||= target instanceof HTMLScriptElement), true);
    const timer = setInterval(() => {
      const whole = window.jupyterapp && places.every(showsWidget);
      if (whole || places.some(showsText) || places.some(showsError) || (scriptLost && !window.jupyterapp)) {
        clearInterval(timer);
        clearTimeout(slow);
        slowBar?.remove();
        if (whole) drawn();
        else failed();
      }
    }, 250);
  };

  addEventListener("DOMContentLoaded", () => watching || failed()); // the page was cut short
  addEventListener("beforeunload", () => (leaving = true));

  // Voila ends the kernel of a page that closes, but only once its own scripts have started, and not on a phone.
  addEventListener("pagehide", () => {
    const settings = document.getElementById("jupyter-config-data");
    if (!settings || (leaving && window.jupyterapp?.widgetManager)) return;
    const form = new FormData();
    form.append("_xsrf", document.cookie.match(/\b_xsrf=([^;]*)/)?.[1] ?? "");
    navigator.sendBeacon(`${document.body.dataset.baseUrl}api/shutdown/${JSON.parse(settings.textContent).kernelId}`, form);
  });
})();

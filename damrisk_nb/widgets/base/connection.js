// Says, at the top of the window, when the server has stopped or the kernel does not answer.
const LOOK_EVERY_MS = 2000;
const SILENCE_MS = 20000; // a busy kernel is silent too, so this is long
const KEPT = "What you type is kept in this browser, but the results no longer follow it.";
const TROUBLES = {
  stopped: `The server has stopped, or cannot be reached. ${KEPT} Start it again, then reload.`,
  ended: `The server has ended this page's session. ${KEPT} Reload to go on.`,
  silent: "The server has not answered, so the results do not include your last entry.",
};
const awaited = new Set(); // the messages that the kernel has not answered

function showTrouble(trouble) {
  const old = document.querySelector(".dr-offline");
  if (old?.dataset.trouble === trouble) return;
  old?.remove();
  if (!trouble) return;
  const reload = h("button", { className: "dr-button", onclick: () => location.reload() }, "Reload");
  const words = h("div", { className: "dr-notice dr-error dr-line", role: "alert" }, h("span", {}, TROUBLES[trouble].replace(storeTyped.warned ? KEPT : "", "")), reload);
  document.body.append(h("div", { className: "dr dr-offline", "data-trouble": trouble }, words));
}

function watchConnection() {
  const { baseUrl, kernelId } = JSON.parse(document.getElementById("jupyter-config-data")?.textContent ?? "{}");
  const served = Boolean(kernelId); // JupyterLab names no kernel here, and watches its own connection
  let failures = 0;
  async function look() {
    const silence = Math.max(0, ...[...awaited].map(({ sent }) => performance.now() - sent));
    let trouble = silence > SILENCE_MS ? "silent" : undefined;
    if (baseUrl && (served ? !document.hidden : silence > LOOK_EVERY_MS)) {
      const reply = await fetch(`${baseUrl}api${served ? `/kernels/${kernelId}` : ""}`, { cache: "no-store" }).catch(() => null);
      failures = !reply || reply.status >= 502 ? failures + 1 : 0;
      if (failures > 1) trouble = "stopped";
      else if (served && [403, 404].includes(reply?.status)) return showTrouble(document.querySelector(".dr-page-fault") ? undefined : "ended");
    }
    showTrouble(trouble);
    setTimeout(look, failures === 1 ? 500 : LOOK_EVERY_MS);
  }
  setTimeout(look, LOOK_EVERY_MS);
}

// A control calls this when it sends an edit, and calls the result when the kernel has answered.
function awaitAnswer() {
  const message = { sent: performance.now() };
  awaited.add(message);
  return () => awaited.delete(message);
}

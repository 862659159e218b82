// Loaded before the first paint, so that a chosen theme never flashes the other one.
(() => {
  const root = document.documentElement;
  const chosen = localStorage.getItem("twin-theme");
  if (chosen) root.dataset.theme = chosen;

  document.addEventListener("click", (event) => {
    if (event.target.closest("[data-switch-theme]")) {
      const dark = root.dataset.theme ? root.dataset.theme === "dark" : matchMedia("(prefers-color-scheme: dark)").matches;
      root.dataset.theme = dark ? "light" : "dark";
      localStorage.setItem("twin-theme", root.dataset.theme);
    } else if (event.target.closest("[data-reload]")) {
      event.preventDefault();
      location.reload();
    } else if (event.target.closest(".skip")) {
      event.preventDefault();
      event.stopPropagation();
      document.querySelector("main").focus();
    }
  }, true);

  document.addEventListener("keydown", (event) => {
    const search = document.querySelector("input[type=search]");
    if (event.key === "/" && search && !event.target.matches("input, select")) {
      event.preventDefault();
      search.focus();
    }
  });

  // A restart ends every session, and no retry can mend that.
  const reloadIfSignedOut = () => fetch("session", { redirect: "manual" })
    .then((answer) => answer.type === "opaqueredirect" && location.reload(), () => {});

  document.addEventListener("DOMContentLoaded", () => {
    // A wall display must come back by itself, however long the service was away.
    document.getElementById("components-reconnect-modal").addEventListener("components-reconnect-state-changed", (event) => {
      if (["rejected", "failed", "resume-failed"].includes(event.detail.state)) location.reload();
      if (event.detail.state === "retrying" && event.detail.secondsToNextAttempt === 0) reloadIfSignedOut();
    });
    window.Blazor?.start({
      ssr: { disableDomPreservation: true },
      circuit: { reconnectionOptions: { maxRetries: Number.MAX_SAFE_INTEGER, retryIntervalMilliseconds: 2000 } },
    });
  });
})();

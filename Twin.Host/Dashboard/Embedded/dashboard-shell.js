// What every page does in the browser alone: the theme, keyboard shortcuts, and starting and reconnecting Blazor.
// It is loaded before the first paint, so that a saved theme never flashes the other one.
(() => {
  const themeStorageKey = "twin-theme";
  const reconnectIntervalMs = 2000;

  // Blazor gives up in these states, and only a reload brings the page back.
  const finalReconnectStates = ["rejected", "failed", "resume-failed"];

  const root = document.documentElement;

  function restoreTheme() {
    const savedTheme = localStorage.getItem(themeStorageKey);
    if (savedTheme) {
      root.dataset.theme = savedTheme;
    }
  }

  function isDark() {
    if (root.dataset.theme) {
      return root.dataset.theme === "dark";
    }

    return matchMedia("(prefers-color-scheme: dark)").matches;
  }

  function switchTheme() {
    root.dataset.theme = isDark() ? "light" : "dark";
    localStorage.setItem(themeStorageKey, root.dataset.theme);
  }

  function onClick(event) {
    if (event.target.closest("[data-switch-theme]")) {
      switchTheme();
    } else if (event.target.closest("[data-reload]")) {
      event.preventDefault();
      location.reload();
    } else if (event.target.closest(".skip")) {
      // Left to Blazor, the link to "#main" would be resolved against the base URL and open the fleet page.
      event.preventDefault();
      event.stopPropagation();
      document.querySelector("main").focus();
    }
  }

  function focusSearchOnSlash(event) {
    if (event.key !== "/" || event.target.matches("input, select")) {
      return;
    }

    const searchField = document.querySelector("input[type=search]");
    if (searchField) {
      event.preventDefault();
      searchField.focus();
    }
  }

  // A restart of the service signs everyone out, and then no attempt to reconnect can succeed.
  async function reloadIfSignedOut() {
    try {
      const response = await fetch("session", { redirect: "manual" });
      const isSentToSignIn = response.type === "opaqueredirect";
      if (isSentToSignIn) {
        location.reload();
      }
    } catch {
      // The service is still down, and Blazor keeps trying.
    }
  }

  function onReconnectStateChanged(event) {
    const { state, secondsToNextAttempt } = event.detail;
    if (finalReconnectStates.includes(state)) {
      location.reload();
    } else if (state === "retrying" && secondsToNextAttempt === 0) {
      reloadIfSignedOut();
    }
  }

  // A wall display must come back by itself, however long the service was down, so the retries have no limit.
  function startBlazor() {
    const reconnectNotice = document.getElementById("components-reconnect-modal");
    reconnectNotice.addEventListener("components-reconnect-state-changed", onReconnectStateChanged);

    // The sign-in page does not load Blazor.
    window.Blazor?.start({
      ssr: { disableDomPreservation: true },
      circuit: { reconnectionOptions: { maxRetries: Number.MAX_SAFE_INTEGER, retryIntervalMilliseconds: reconnectIntervalMs } },
    });
  }

  restoreTheme();
  document.addEventListener("click", onClick, { capture: true });
  document.addEventListener("keydown", focusSearchOnSlash);
  document.addEventListener("DOMContentLoaded", startBlazor);
})();

/** Starts the service worker. */

/** Lets the page open without the network from now on. A page that is open does not depend on it. */
export function cacheForOffline(): void {
  if (import.meta.env.PROD && "serviceWorker" in navigator) {
    // Private windows and some policies refuse, and the user can do nothing about that.
    navigator.serviceWorker.register("service-worker.js").catch(() => undefined);
  }
}

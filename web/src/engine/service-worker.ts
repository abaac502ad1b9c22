/** Keeps the page's files, so that it opens without the network. It imports nothing, as it is a classic script. */

/** The files of this build, relative to this script. `web/tools/offline-plugin.ts` puts the value in front. */
declare const BUILD: { version: string; files: string[]; filesCachedAtFirstUse: string[] };

/** The part of a service worker's events that is used here. The DOM's types do not have them. */
interface WorkerEvent {
  request: Request;
  waitUntil(work: Promise<unknown>): void;
  respondWith(response: Promise<Response>): void;
}

/** The part of a service worker's global object that is used here. */
interface WorkerScope {
  registration: { scope: string };
  clients: { claim(): Promise<void> };
  skipWaiting(): Promise<void>;
  addEventListener(type: "install" | "activate" | "fetch", listener: (event: WorkerEvent) => void): void;
}

const NETWORK_TIME_LIMIT_MS = 3000;

const worker = self as unknown as WorkerScope;
const root = worker.registration.scope;
// Other copies of the page may share this origin, and with it the caches.
const cachePrefix = `panelemu ${root} `;
const cacheName = cachePrefix + BUILD.version;
const toUrl = (file: string) => new URL(file, root).href;
const fileUrls = new Set([...BUILD.files, ...BUILD.filesCachedAtFirstUse].map(toUrl));

async function install(): Promise<void> {
  const cache = await caches.open(cacheName);
  // The HTTP cache may still hold the page of an earlier build.
  await cache.addAll([root, ...BUILD.files].map((file) => new Request(toUrl(file), { cache: "no-cache" })));
  for (const url of BUILD.filesCachedAtFirstUse.map(toUrl)) {
    const unchanged = await caches.match(url, { ignoreVary: true });
    if (unchanged) {
      await cache.put(url, unchanged);
    }
  }
  await worker.skipWaiting();
}

async function activate(): Promise<void> {
  const old = (await caches.keys()).filter((name) => name.startsWith(cachePrefix) && name !== cacheName);
  await Promise.all(old.map((name) => caches.delete(name)));
  await worker.clients.claim();
}

/** The network comes first, so that a new deployment shows at the next visit. */
async function fetchPage(request: Request): Promise<Response> {
  const cached = await caches.match(root, { cacheName, ignoreVary: true });
  if (!cached) {
    return fetch(request);
  }
  const fresh = fetch(request, { cache: "no-cache" }).then(
    (response) => (response.status >= 500 ? cached : response),
    () => cached,
  );
  const late = new Promise<Response>((resolve) => setTimeout(resolve, NETWORK_TIME_LIMIT_MS, cached));
  return Promise.race([fresh, late]);
}

async function fetchFile(event: WorkerEvent): Promise<Response> {
  const cache = await caches.open(cacheName);
  const cached = await cache.match(event.request, { ignoreVary: true });
  if (cached) {
    return cached;
  }
  const response = await fetch(event.request);
  if (response.ok) {
    event.waitUntil(cache.put(event.request, response.clone()));
  }
  return response;
}

worker.addEventListener("install", (event) => {
  event.waitUntil(install());
});

worker.addEventListener("activate", (event) => {
  event.waitUntil(activate());
});

worker.addEventListener("fetch", (event) => {
  const url = event.request.url.replace(/[?#].*/, "");
  if (url === root || url === toUrl("index.html")) {
    event.respondWith(fetchPage(event.request));
  } else if (fileUrls.has(url)) {
    event.respondWith(fetchFile(event));
  }
});

export {};

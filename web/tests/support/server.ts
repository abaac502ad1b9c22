import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { extname, join } from "node:path";

/** The built page. npm runs its scripts in web/. */
export const PAGE_FOLDER = process.env.PANELEMU_TEST_PAGE ?? "dist";

/** The page is not at the root, so that an absolute address in it fails. */
const PREFIX = "/some/path/";

const CONTENT_TYPES: Record<string, string> = {
  ".css": "text/css",
  ".html": "text/html",
  ".js": "text/javascript",
  ".svg": "image/svg+xml",
  ".txt": "text/plain",
  ".wasm": "application/wasm",
};

/** The text or the bytes of a file. */
type Content = string | Uint8Array;

/** A static host of the built page on 127.0.0.1. It sends no header but the content's type. */
export class StaticServer {
  /** The method and the path of each request, in order. */
  readonly requests: string[] = [];
  /** The files that were sent, by their names in the page's folder. */
  readonly sent = new Map<string, Buffer>();
  private readonly replacements = new Map<RegExp, Content | null>();

  private readonly server = createServer((request, response) => {
    const path = new URL(request.url ?? "/", "http://127.0.0.1").pathname;
    this.requests.push(`${request.method ?? ""} ${request.url ?? ""}`);
    const name = path.slice(PREFIX.length) || "index.html";
    void (path.startsWith(PREFIX) ? this.read(name) : Promise.resolve(null)).then((content) => {
      if (content === null) return response.writeHead(404).end();
      this.sent.set(name, content);
      const type = CONTENT_TYPES[extname(name)] ?? "application/octet-stream";
      return response.writeHead(200, { "Content-Type": type }).end(content);
    });
  });

  url = "";

  static async start(): Promise<StaticServer> {
    const host = new StaticServer();
    await once(host.server.listen(0, "127.0.0.1"), "listening");
    host.url = `http://127.0.0.1:${(host.server.address() as AddressInfo).port}${PREFIX}`;
    return host;
  }

  /** Serves `content`, or an error for null, in place of the files that match. Returns what undoes this. */
  replace(names: RegExp, content: Content | null): () => void {
    this.replacements.set(names, content);
    return () => this.replacements.delete(names);
  }

  stop(): void {
    this.server.close();
    this.server.closeAllConnections();
  }

  private async read(name: string): Promise<Buffer | null> {
    for (const [names, content] of this.replacements) {
      if (names.test(name)) return content === null ? null : Buffer.from(content);
    }
    return readFile(join(PAGE_FOLDER, name)).catch(() => null);
  }
}

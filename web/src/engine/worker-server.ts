/** The worker's side of the protocol. */

import { messageOf } from "./errors";
import { buffersIn, type WorkerMethods, type WorkerRequest, type WorkerResponse } from "./protocol";

/** Answers the page's requests with these methods, in the order in which they arrive. */
export function serve(methods: WorkerMethods): void {
  let previous = Promise.resolve();
  self.onmessage = ({ data }: MessageEvent<WorkerRequest>) => {
    previous = previous.then(async () => {
      const response = await answer(methods, data);
      self.postMessage(response, { transfer: buffersIn(response) });
    });
  };
}

async function answer(methods: WorkerMethods, { id, method, args }: WorkerRequest): Promise<WorkerResponse> {
  try {
    const run = Reflect.get(methods, method) as (...args: unknown[]) => unknown;
    return { id, outcome: "done", value: await run(...args) };
  } catch (error) {
    // Rust refuses with a plain Error. A trap, a full stack and a failed allocation each have another type.
    const isRefusal = error instanceof Error && error.name === "Error";
    return { id, outcome: isRefusal ? "refused" : "crashed", message: messageOf(error) };
  }
}

/** The messages between the page and its workers. */

/** Asks a worker to run one of its methods. */
export interface WorkerRequest {
  id: number;
  method: string;
  args: unknown[];
}

/** The answer to a request. After `crashed`, the worker's memory cannot be trusted. */
export type WorkerResponse =
  | { id: number; outcome: "done"; value: unknown }
  | { id: number; outcome: "refused" | "crashed"; message: string };

/** What every worker offers. `start` is called first, with the compiled module. */
export interface WorkerMethods {
  start(module: WebAssembly.Module): Promise<void>;
}

/** Finds the buffers of all byte arrays in a message, so that they are moved and not copied. */
export function buffersIn(value: unknown): ArrayBuffer[] {
  if (ArrayBuffer.isView(value)) {
    return value.buffer instanceof ArrayBuffer ? [value.buffer] : [];
  }
  return typeof value === "object" && value !== null ? Object.values(value).flatMap(buffersIn) : [];
}

/** The page's side of the protocol. */

import { CancelledError, WorkerStoppedError } from "./errors";
import { buffersIn, type WorkerMethods, type WorkerRequest, type WorkerResponse } from "./protocol";

type ArgumentsOf<Method> = Method extends (...args: infer Args) => unknown ? Args : never;
type ResultOf<Method> = Method extends (...args: never) => infer Result ? Awaited<Result> : never;

/** A request that has no answer yet. */
interface PendingCall {
  resolve: (value: unknown) => void;
  reject: (error: Error) => void;
}

/** Calls the methods of one worker. Once the worker has stopped, every call fails. */
export class WorkerClient<Methods extends WorkerMethods> {
  readonly #worker: Worker;
  readonly #timeLimitSeconds: number;
  readonly #pending = new Map<number, PendingCall>();
  #nextId = 0;
  #stopReason: Error | null = null;

  /** The worker is terminated if one call takes longer than the time limit. */
  constructor(worker: Worker, module: WebAssembly.Module, timeLimitSeconds: number) {
    this.#worker = worker;
    this.#timeLimitSeconds = timeLimitSeconds;
    worker.onmessage = ({ data }: MessageEvent<WorkerResponse>) => {
      this.#receive(data);
    };
    worker.onerror = worker.onmessageerror = () => {
      this.stop(new WorkerStoppedError("the browser could not run the emulator's worker"));
    };
    // The other calls report a failed start, so nobody waits for this one.
    this.#send("start", [module]).catch((error: unknown) => {
      this.stop(new WorkerStoppedError("the emulator could not start", { cause: error }));
    });
  }

  get isStopped(): boolean {
    return this.#stopReason !== null;
  }

  /** Runs a method in the worker. Byte arrays in the arguments are moved there, and are empty afterwards. */
  call<Name extends keyof Methods & string>(
    method: Name,
    ...args: ArgumentsOf<Methods[Name]>
  ): Promise<ResultOf<Methods[Name]>> {
    return this.#send(method, args) as Promise<ResultOf<Methods[Name]>>;
  }

  /** Terminates the worker, and fails the calls that have no answer yet. */
  stop(reason: Error = new CancelledError()): void {
    this.#stopReason ??= reason;
    this.#worker.terminate();
    for (const call of this.#pending.values()) {
      call.reject(this.#stopReason);
    }
  }

  async #send(method: string, args: unknown[]): Promise<unknown> {
    if (this.#stopReason) {
      throw this.#stopReason;
    }
    const request: WorkerRequest = { id: this.#nextId++, method, args };
    const timer = setTimeout(() => {
      this.stop(new WorkerStoppedError(`it took over ${this.#timeLimitSeconds} seconds, and was stopped`));
    }, this.#timeLimitSeconds * 1000);
    try {
      return await new Promise((resolve, reject) => {
        this.#pending.set(request.id, { resolve, reject });
        this.#worker.postMessage(request, buffersIn(args));
      });
    } finally {
      clearTimeout(timer);
      this.#pending.delete(request.id);
    }
  }

  #receive(response: WorkerResponse): void {
    const call = this.#pending.get(response.id);
    if (response.outcome === "done") {
      call?.resolve(response.value);
    } else if (response.outcome === "refused") {
      call?.reject(new Error(response.message));
    } else {
      const text = `the emulator ran out of memory or crashed (${response.message}), and was restarted`;
      this.stop(new WorkerStoppedError(text));
    }
  }
}

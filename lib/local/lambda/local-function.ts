import { randomUUID } from "node:crypto";
import { MessageChannel, type MessagePort, type Worker } from "node:worker_threads";
import type { Invocation, Start, WorkerMessage, WorkerSetup } from "./messages.ts";
import { giveBack, takeThread } from "./threads.ts";

export interface FunctionSetup extends WorkerSetup {
  /** Its thread may be used again. A developer's own code might have changed the globals. */
  readonly isOurs?: boolean;
  readonly timeoutMs: number;
  readonly onLog: (line: string) => void;
}

interface Instance {
  readonly worker: Worker;
  readonly port: MessagePort;
  readonly onError: (error: Error) => void;
  readonly onExit: () => void;
  readonly waiting: Map<string, (outcome: string | Error) => void>;
}

/**
 * One Lambda function: its bundle in a worker thread that starts with the first request. Where Lambda would start
 * more instances for overlapping requests, here they share the one.
 */
export class LocalFunction {
  readonly setup: FunctionSetup;
  #instance: Instance | undefined;

  constructor(setup: FunctionSetup) {
    this.setup = setup;
  }

  /** Resolves to the result as JSON. Rejects if the function throws, crashes or times out. */
  invoke(event: unknown): Promise<string> {
    this.#instance ??= this.#start();
    const instance = this.#instance;
    const invocation: Invocation = { id: randomUUID(), event, timeoutMs: this.setup.timeoutMs };
    return new Promise((resolve, reject) => {
      const timeOut = (): Promise<void> =>
        this.#end(instance, new Error(`Task timed out after ${invocation.timeoutMs / 1000} seconds`));
      const timer = setTimeout(timeOut, invocation.timeoutMs);
      instance.waiting.set(invocation.id, (outcome) => {
        clearTimeout(timer);
        instance.waiting.delete(invocation.id);
        if (outcome instanceof Error) reject(outcome);
        else resolve(outcome);
      });
      instance.port.postMessage(invocation);
    });
  }

  /** The next request, if there is one, is a cold start. */
  async stop(): Promise<void> {
    const instance = this.#instance;
    if (!instance) return;
    if (instance.waiting.size > 0 || !this.setup.isOurs)
      return this.#end(instance, new Error("The function was stopped."));
    this.#instance = undefined;
    instance.worker.off("error", instance.onError).off("exit", instance.onExit);
    instance.port.close();
    await giveBack(instance.worker);
  }

  #start(): Instance {
    const { timeoutMs: _, isOurs: __, onLog, ...setup } = this.setup;
    const { port1: port, port2 } = new MessageChannel();
    const instance: Instance = {
      worker: takeThread(),
      port,
      waiting: new Map(),
      onError: (error) => this.#end(instance, error),
      onExit: () => this.#end(instance, new Error("The function's runtime exited.")),
    };
    port.on("message", (message: WorkerMessage) => {
      if (message.kind === "log") return onLog(message.text.trimEnd());
      const outcome =
        message.kind === "result"
          ? message.json
          : Object.assign(new Error(message.errorMessage), { name: message.errorType });
      instance.waiting.get(message.id)?.(outcome);
    });
    instance.worker.on("error", instance.onError).on("exit", instance.onExit);
    instance.worker.postMessage({ ...setup, port: port2 } satisfies Start, [port2]);
    return instance;
  }

  async #end(instance: Instance, reason: Error): Promise<void> {
    if (this.#instance === instance) this.#instance = undefined;
    for (const settle of instance.waiting.values()) settle(reason);
    await instance.worker.terminate();
  }
}

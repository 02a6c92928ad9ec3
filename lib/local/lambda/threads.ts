import { once } from "node:events";
import { Worker } from "node:worker_threads";
import { packageFile } from "../../core/package-files.ts";

// Starting a thread, and Node's HTTP client in it, takes as long as loading a bundle. So a thread may serve several
// instances, one after another. Each loads its bundle anew.

const spare = new Set<Worker>();

export function takeThread(): Worker {
  const worker = [...spare].at(-1) ?? newThread();
  spare.delete(worker);
  worker.ref();
  return worker;
}

/** For a thread whose instance is being ended. It either says that it can take another, or exits. */
export async function giveBack(worker: Worker): Promise<void> {
  const done = new AbortController();
  const answer = await Promise.race([
    once(worker, "message", done).then(() => "spare"),
    once(worker, "exit", done),
  ]).catch(() => undefined);
  done.abort();
  if (answer !== "spare") return;
  worker.unref();
  spare.add(worker);
}

function newThread(): Worker {
  const worker = new Worker(packageFile("dist", "lib", "local", "lambda", "runtime.js"), { env: {}, execArgv: [] });
  const forget = (): boolean => spare.delete(worker);
  return worker.on("error", forget).on("exit", forget);
}

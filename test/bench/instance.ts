import { fork } from "node:child_process";
import { once } from "node:events";
import { closeSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";

/** A bundle in a process of its own. Its output goes to a file, so that reading it slows nobody. */
export class Instance {
  constructor({ file, environment, memorySize, amazonUrl }, logFile) {
    const log = openSync(logFile, "a");
    // The V8 flags that /var/runtime/bootstrap sets in Lambda's Node 18 image.
    const young = Math.floor(memorySize / 10);
    const execArgv = [
      "--expose-gc",
      `--max-semi-space-size=${Math.floor(young / 2)}`,
      `--max-old-space-size=${memorySize - young}`,
    ];
    const options = { env: environment, execArgv, stdio: ["ignore", log, log, "ipc"] };
    this.logFile = logFile;
    this.process = fork(join(import.meta.dirname, "runtime.mjs"), [file, amazonUrl], options);
    this.exited = once(this.process, "exit");
    closeSync(log);
  }

  /** The replies, and the time that each took inside the process. */
  invoke(events) {
    return new Promise((resolve, reject) => {
      const fail = () => reject(new Error(`A function died or stalled. Its log ends:\n${this.log().slice(-2000)}`));
      const timer = setTimeout(fail, 120_000).unref();
      this.process.once("exit", fail).once("message", ({ replies, ...timing }) => {
        clearTimeout(timer);
        this.process.off("exit", fail);
        resolve({ replies: replies.map((reply) => JSON.parse(reply)), ...timing });
      });
      this.process.send(
        events.map((event) => JSON.stringify(event)),
        (error) => error && fail(),
      );
    });
  }

  log() {
    return readFileSync(this.logFile, "utf8");
  }

  peakMemory() {
    return peakMemoryOf(this.process);
  }

  async stop() {
    this.process.kill();
    await this.exited;
  }
}

/** In MB. Only Linux keeps a process's own high-water mark, and only while it runs. */
export function peakMemoryOf({ pid }) {
  if (process.platform !== "linux") return Number.NaN;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${pid}/status`, "utf8"))?.[1]) / 1024;
}

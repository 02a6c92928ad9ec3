import { existsSync, mkdtempSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { inject } from "vitest";
import { digest } from "../../lib/core/digest.ts";
import { synthesize } from "../../lib/local/synthesize.ts";

/** Synthesizes each config once in a run, for all its processes. Stacks only read the result. */
export function assemblyFor(config) {
  const outdir = join(inject("runFolder"), digest(JSON.stringify(config)));
  if (!existsSync(outdir)) {
    const draft = mkdtempSync(`${outdir}-`);
    writeFileSync(join(draft, "template.json"), JSON.stringify(synthesize(config, draft)));
    try {
      renameSync(draft, outdir);
    } catch (error) {
      // Another process may have been quicker.
      if (!existsSync(outdir)) throw error;
    }
  }
  return { outdir, raw: JSON.parse(readFileSync(join(outdir, "template.json"), "utf8")) };
}

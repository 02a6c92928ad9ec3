import type { DeployedStack } from "../admin/deployed-stack.ts";
import { MOST_NAMED } from "../core/listing.ts";
import { isoTime } from "../core/time.ts";
import { itemCount, keepMemoryFlat, sayIfInterrupted, withProgress } from "./long-work.ts";
import { assertAllRead, printRows, widthsOf } from "./print.ts";
import { Sorter } from "./sorter.ts";

type UserRow = Readonly<Record<"email" | "userId" | "createdAt", string>>;

/** What must be known of the whole list to print it, in a size that does not depend on its length. */
interface Summary {
  widths: number[];
  /** The first few. */
  readonly unreadable: string[];
  unreadableCount: number;
}

const STEP = "Looking for users";

export async function listUsers(stack: DeployedStack, json: boolean | undefined): Promise<void> {
  keepMemoryFlat();
  sayIfInterrupted("The list is not complete, and nothing was changed.");
  const sorter = new Sorter<UserRow>((a, b) => a.email.localeCompare(b.email));
  try {
    const { widths, unreadable, unreadableCount } = await gather(stack, sorter);
    await printRows(sorter.sorted(), widths, json, "There are no users.");
    assertAllRead({ readable: [], unreadable }, "Not listed", unreadableCount);
  } finally {
    await sorter.close();
  }
}

function gather(stack: DeployedStack, sorter: Sorter<UserRow>): Promise<Summary> {
  const { accounts } = stack.directory();
  return withProgress(
    (abortSignal) => itemCount(stack.access, stack.output("TableName"), abortSignal),
    async (report) => {
      const summary: Summary = { widths: [], unreadable: [], unreadableCount: 0 };
      report({ step: STEP, read: 0 });
      for await (const { readable, unreadable, read } of accounts.list()) {
        const rows = readable.map(({ email, id, createdAt }) => ({ email, userId: id, createdAt: isoTime(createdAt) }));
        await sorter.add(rows);
        summary.widths = widthsOf(rows.map(Object.values), summary.widths);
        summary.unreadable.push(...unreadable.slice(0, MOST_NAMED - summary.unreadable.length));
        summary.unreadableCount += unreadable.length;
        report({ step: STEP, read });
      }
      return summary;
    },
  );
}

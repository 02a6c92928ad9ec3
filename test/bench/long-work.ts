import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { administrator } from "../../lib/local/aws/endpoint.ts";
import { jsonReply, openPort } from "../../lib/local/loopback.ts";
import { accountItem, largeTable } from "../support/large-table.ts";
import { peakMemoryOf } from "./instance.ts";

const COMMANDS = { "users list": ["users", "list"], restore: ["restore", "--from-table", "backup"] };
/** As many of these as fit DynamoDB's page of 1 MB. */
const PAGE_SIZE = 4000;

function accountAt(index) {
  return accountItem(`customer-${(index * 7919) % 1_000_003}@example.com`, String(index).padStart(36, "0"));
}

/** The peak memory in MB of each command that reads a whole table, for a table and for one a tenth its size. */
export async function longWork(arena, { manyLinks: items }) {
  const peakMb = {};
  for (const [name, args] of Object.entries(COMMANDS))
    peakMb[name] = { few: await peakOf(arena, args, items / 10), many: await peakOf(arena, args, items) };
  return { items, peakMb };
}

async function peakOf(arena, args, items) {
  const [port, table] = [await openPort(0), largeTable(items, accountAt, PAGE_SIZE)];
  arena.teardown.add(port.close);
  port.serve(async ({ headers, body }) => jsonReply(...table(headers["x-amz-target"].split(".")[1], String(body))));
  const { endpoint, region, credentials } = administrator(arena.stack.aws.url);
  const env = {
    AWS_CONFIG_FILE: "none",
    AWS_SHARED_CREDENTIALS_FILE: "none",
    AWS_EC2_METADATA_DISABLED: "true",
    AWS_ENDPOINT_URL: endpoint,
    AWS_ENDPOINT_URL_DYNAMODB: port.url,
    AWS_REGION: region,
    AWS_ACCESS_KEY_ID: credentials.accessKeyId,
    AWS_SECRET_ACCESS_KEY: credentials.secretAccessKey,
  };
  const child = spawn(process.execPath, ["dist/bin/alexa-link.js", ...args], {
    env,
    stdio: ["ignore", "ignore", "pipe"],
  });
  arena.teardown.add(() => child.kill());
  let peak = Number.NaN;
  const timer = setInterval(() => {
    peak = peakMemoryOf(child) || peak;
  }, 20);
  const [stderr, [status]] = await Promise.all([
    text(child.stderr),
    once(child, "exit").finally(() => clearInterval(timer)),
  ]);
  assert.equal(status, 0, stderr);
  return peak;
}

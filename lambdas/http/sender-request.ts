import type { EventCause } from "../../lib/core/causes/events.ts";
import { Refusal } from "../../lib/core/refusal.ts";
import { MAX_EVENT_BYTES } from "../../lib/core/sent-events.ts";
import { isObject, type Members } from "../../lib/events/message.ts";
import { EventRefusal } from "../../lib/events/refusal.ts";
import { assertSkill } from "../../lib/oauth/clients.ts";
import { Parameters } from "../../lib/oauth/parameters.ts";
import type { Call } from "./call.ts";
import { type ClientRequest, readClientRequest } from "./client-request.ts";

/** Leaves room for the spaces and escapes that other languages write. */
const MAX_BODY_BYTES = 4 * MAX_EVENT_BYTES;

/** A JSON object from a skill that sends events, once its client credentials have been checked and taken out. */
export async function readSenderRequest(
  call: Call,
  refuseAs: EventCause,
): Promise<ClientRequest & { readonly members: Members }> {
  const { client_id, client_secret, ...members } = objectIn(
    call.body(MAX_BODY_BYTES, () => new EventRefusal("event_too_large")),
    refuseAs,
  );
  const request = await readClientRequest(call, Parameters.fromJson({ client_id, client_secret }));
  assertSkill(request.client);
  if (!request.client.sendEvents) throw new Refusal("events_not_configured");
  return { ...request, members };
}

/** The parser's own error would quote the body. */
function objectIn(body: string, refuseAs: EventCause): Members {
  try {
    const value: unknown = JSON.parse(body);
    if (isObject(value)) return value;
  } catch {}
  throw new EventRefusal(refuseAs, "The body is not a JSON object.");
}

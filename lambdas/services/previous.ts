import { isUnset } from "../../lib/config/environment.ts";
import { Refusal } from "../../lib/core/refusal.ts";
import type { Client } from "../../lib/oauth/clients.ts";
import type { PreviousServer } from "../../lib/users/directory.ts";
import type { LambdaDirectory } from "../../lib/users/lambda.ts";
import { previousProvider } from "../../lib/users/oidc/previous.ts";
import { Provider } from "../../lib/users/oidc/provider.ts";
import type { Call } from "../http/call.ts";
import { arnOf, config, providerSettings } from "./deployment.ts";
import { lambdaDirectory } from "./lambda-directory.ts";
import { storedSecret } from "./secrets.ts";

// Made at the first adoption, so that no other refresh waits for them.
const providers = new Map<string, Provider>();
let directory: LambdaDirectory | undefined;

export async function previousOf(call: Call, client: Client): Promise<PreviousServer> {
  if (config.users.type !== "oidc") {
    directory ??= lambdaDirectory();
    return directory.previousOf(client);
  }
  const [users, clientId] = [providerSettings(config.users), client.previous?.clientId ?? ""];
  const provider = providers.get(clientId) ?? new Provider({ ...users, clientId });
  providers.set(clientId, provider);
  const secret = await storedSecret(call, arnOf("PREVIOUS_SECRET_ARNS", client.clientId));
  if (isUnset(secret)) throw new Refusal("previous_secret_unset");
  return previousProvider(provider, secret.trim(), users);
}

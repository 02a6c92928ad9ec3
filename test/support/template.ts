import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { App, Stack } from "aws-cdk-lib";
import { Template } from "aws-cdk-lib/assertions";
import { AccountLinking } from "../../lib/infra/index.ts";
import { QUICK_SYNTH } from "../../lib/local/synthesize.ts";
import { PROPS } from "./config.ts";

/** The construct in an app of the user's, which has none of this repository's feature flags. */
export function synth(props = PROPS, extend = () => {}) {
  const outdir = mkdtempSync(join(tmpdir(), "alexa-link-test-"));
  try {
    const stack = new Stack(new App({ ...QUICK_SYNTH, outdir }), "AlexaAccountLink");
    const linking = new AccountLinking(stack, "Linking", typeof props === "function" ? props(stack) : props);
    extend(linking, stack);
    const template = Template.fromStack(stack);
    return { template, json: template.toJSON(), linking };
  } finally {
    rmSync(outdir, { recursive: true, force: true });
  }
}

export function resources(json, type) {
  return Object.entries(json.Resources)
    .filter(([, resource]) => resource.Type === type)
    .map(([id, resource]) => ({ id, ...resource }));
}

/** What a function may do, one line for each action on each resource. */
export function permissions(json, name) {
  const policy = resources(json, "AWS::IAM::Policy").find(({ id }) => id.startsWith(`Linking${name}Role`));
  const lines = policy.Properties.PolicyDocument.Statement.flatMap(({ Action, Resource, Condition }) =>
    [Action].flat().flatMap((action) =>
      [Resource].flat().map((resource) => {
        const target = (resource.Ref ?? resource["Fn::GetAtt"]?.[0] ?? JSON.stringify(resource)).replace(
          /^Linking|[0-9A-F]{8}$/g,
          "",
        );
        const keys = Condition?.["ForAllValues:StringLike"]?.["dynamodb:LeadingKeys"] ?? [];
        return [action, target, ...keys].join(" ");
      }),
    ),
  );
  return lines.sort();
}

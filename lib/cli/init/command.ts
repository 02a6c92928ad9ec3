import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { basename } from "node:path";
import { Command } from "commander";
import { SAMPLE_VENDOR_ID } from "../../alexa/redirect-urls.ts";
import { checkConfig } from "../../config/check.ts";
import { CONFIG_FILE } from "../../config/read.ts";
import { UserError } from "../../core/user-error.ts";
import { withQuestions } from "../ask.ts";
import { completeManifest } from "./manifest.ts";
import { projectFiles } from "./project-files.ts";

interface Flags {
  readonly name?: string;
  readonly vendorId?: string;
  readonly yes?: boolean;
}

interface Answers {
  readonly name: string;
  readonly vendorId: string;
}

const DEPLOY_STEPS = `  npx cdk bootstrap
  npx cdk deploy
  npx alexa-link users add you@example.com
  npx alexa-link settings --show-secret`;

export function init(): Command {
  return new Command("init")
    .description("write a small CDK project into this folder, keeping every file that is already there")
    .option("--name <name>", "your service's name, as customers know it")
    .option("--vendor-id <id>", "your vendor id, or one of the console's Alexa Redirect URLs")
    .option("--yes", "do not ask: use the folder's name and the sample vendor id where none is given")
    .action(run);
}

async function run(flags: Flags): Promise<void> {
  const manifest = completeManifest("package.json");
  const defaults = { name: basename(process.cwd()).slice(0, 80) || "My Service", vendorId: SAMPLE_VENDOR_ID };
  const given = checked({ ...defaults, ...flags }, "The flags");
  const hasAll = flags.yes || existsSync(CONFIG_FILE) || (flags.name !== undefined && flags.vendorId !== undefined);
  const { name, vendorId } = hasAll ? given : await interview(flags, given);

  const hasOwnApp = existsSync("cdk.json");
  const needsConstruct = hasOwnApp !== existsSync("app.mjs");
  for (const [file, text] of Object.entries(projectFiles(name, vendorId))) {
    if (existsSync(file)) console.log(`Kept your ${file}`);
    else if (!(needsConstruct && (file === "app.mjs" || file === "cdk.json"))) {
      writeFileSync(file, text, { flag: "wx" });
      console.log(`Wrote ${file}`);
    }
  }
  if (manifest.isChanged) writeFileSync("package.json", manifest.text);
  console.log(manifest.isChanged ? "Added what was missing to package.json" : "Kept your package.json");
  console.log("\nNext:\n  npm install");
  console.log(manifest.start === "alexa-link dev" ? "  npm start" : "  npx alexa-link dev");
  if (needsConstruct)
    console.log(`  Add to your CDK stack: new AccountLinking(this, "Linking", readConfig("${CONFIG_FILE}"))`);
  if (!readFileSync(".gitignore", "utf8").includes("cdk.out")) console.log("  Add to your .gitignore: cdk.out/");
  console.log(DEPLOY_STEPS);
}

function interview(flags: Flags, given: Answers): Promise<Answers> {
  const questions = {
    name: `Your service's name, as customers know it (${given.name}):`,
    vendorId:
      "One of the Alexa Redirect URLs under Build > Account Linking, or your vendor id (Enter to fill it in later):",
  };
  return withQuestions(async (ask) => {
    let answers = given;
    for (const key of ["name", "vendorId"] as const) {
      while (flags[key] === undefined) {
        const answer = await ask(questions[key]);
        if (answer === undefined)
          throw new UserError("There was no answer. Pass --name and --vendor-id, or --yes. Nothing was changed.");
        try {
          answers = checked({ ...answers, [key]: answer || answers[key] }, "That will not do");
          break;
        } catch (error) {
          console.error((error as Error).message);
        }
      }
    }
    return answers;
  });
}

function checked({ name, vendorId }: Answers, source: string): Answers {
  const config = checkConfig({ name, skills: { skill: { vendorId } } }, source);
  return { name: config.name, vendorId: config.skills.skill?.vendorId ?? vendorId };
}

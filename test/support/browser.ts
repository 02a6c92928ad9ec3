import { existsSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { chromium } from "playwright-core";
import { afterAll, afterEach, beforeAll } from "vitest";

const NAMES = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome"];
const ELSEWHERE = [
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "C:/Program Files/Google/Chrome/Application/chrome.exe",
];
const FLAGS = [
  "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
  "--no-proxy-server",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--no-first-run",
  // An emulated GPU, and a new process for each site, cost time and change no result.
  "--disable-gpu",
  "--disable-software-rasterizer",
  "--disable-site-isolation-trials",
  "--js-flags=--no-turbofan",
];

const PHONE = { viewport: { width: 390, height: 844 }, hasTouch: true };

/** An installed Chromium, or else a packaged one, so that a fresh clone needs no step. It can reach only loopback. */
async function launch() {
  const onPath = (process.env.PATH ?? "").split(delimiter).flatMap((folder) => NAMES.map((name) => join(folder, name)));
  const installed = [...onPath, ...ELSEWHERE].find((file) => existsSync(file));
  if (installed) return chromium.launch({ executablePath: installed, args: FLAGS });

  const packaged = await import("@sparticuz/chromium");
  const bin = join(dirname(fileURLToPath(import.meta.resolve("@sparticuz/chromium"))), "../bin");
  await packaged.inflate(join(bin, "al2023.tar.br"));
  const env = {
    ...process.env,
    LD_LIBRARY_PATH: join(tmpdir(), "al2023/lib"),
    FONTCONFIG_PATH: join(tmpdir(), "fonts"),
  };
  return chromium.launch({ executablePath: await packaged.default.executablePath(), args: FLAGS, env });
}

/** Returns the function that opens a page in a new browser profile. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await launch();
  });
  afterEach(() => Promise.all(browser.contexts().map((context) => context.close())));
  afterAll(() => browser?.close());
  return async (options = {}) => interceptAmazon(await (await browser.newContext({ ...PHONE, ...options })).newPage());
}

/**
 * Answers in Amazon's place, and lists the URLs in `page.sentAway`. Like Amazon, it redirects on to another host.
 * Playwright's own routing does not see the target of a redirect.
 */
async function interceptAmazon(page) {
  page.sentAway = [];
  page.setDefaultTimeout(20_000);
  const session = await page.context().newCDPSession(page);
  session.on("Fetch.requestPaused", ({ requestId, request }) => {
    page.sentAway.push(new URL(request.url));
    const reply = request.url.includes("/api/skill/link/")
      ? { responseCode: 302, responseHeaders: [{ name: "location", value: "https://skills-store.amazon.com/done" }] }
      : { responseCode: 200, responseHeaders: [{ name: "content-type", value: "text/html" }] };
    const body = btoa('<link rel="icon" href="data:,"><h1>Amazon</h1>');
    session.send("Fetch.fulfillRequest", { requestId, ...reply, body }).catch(() => {});
  });
  await session.send("Fetch.enable", { patterns: [{ urlPattern: "https://*" }] });
  return page;
}

/** Waits until the browser has left for Amazon, and returns the URL that the server sent it to. */
export async function arrivalAtAmazon(page) {
  await page.getByRole("heading", { name: "Amazon", exact: true }).waitFor();
  return page.sentAway.findLast((url) => url.pathname.startsWith("/api/skill/link/"));
}

import { dictionary } from "@zxcvbn-ts/language-common";
import { MAX_PASSWORD_BYTES, MIN_PASSWORD_LENGTH } from "./directory.ts";

// NIST SP 800-63B-4 §3.1.1.2: a minimum length and a blocklist, and no rules about kinds of character.

export type PasswordFlaw = "password_too_short" | "password_too_long" | "password_guessable";

const RUNS = ["abcdefghijklmnopqrstuvwxyz", "0123456789", "qwertyuiopasdfghjklzxcvbnm", "1qaz2wsx3edc4rfv5tgb6yhn7ujm"];

/** `context` is what a guesser knows: the email, and the service's name. */
export function passwordFlaw(password: string, context: readonly string[]): PasswordFlaw | undefined {
  if (Buffer.byteLength(password) > MAX_PASSWORD_BYTES) return "password_too_long";
  if ([...password.normalize("NFC")].length < MIN_PASSWORD_LENGTH) return "password_too_short";
  return isGuessable(password, context) ? "password_guessable" : undefined;
}

/** A known word, a run of keys or next to nothing: alone or repeated, and perhaps with context, digits and marks around it. */
function isGuessable(password: string, context: readonly string[]): boolean {
  const own = context
    .flatMap((text) => [text, text.split("@")[0] ?? ""])
    .map(squeeze)
    .filter((text) => text.length > 3);
  const whole = own.reduce((rest, text) => rest.replaceAll(text, ""), squeeze(password));
  const [, before = "", word = "", after = ""] = /^(\d*)(.*?)(\d*)$/su.exec(whole) ?? [];
  const isKnown = (text: string): boolean =>
    text.length <= 4 || isRun(text) || dictionary["passwords-common"].includes(text);
  const isWeak = (text: string): boolean => [text, repeatedUnit(text), repeatedUnit(text.slice(0, -1))].some(isKnown);
  return isWeak(whole) || [before, word, after].every(isWeak);
}

/** Without case, spaces and ASCII marks, unless the text is mostly made of marks. */
function squeeze(text: string): string {
  const plain = text.normalize("NFKC").toLowerCase();
  const squeezed = plain.replaceAll(/[\s!-/:-@[-`{-~]/g, "");
  return squeezed.length * 2 > plain.length ? squeezed : plain;
}

function isRun(text: string): boolean {
  const backwards = [...text].reverse().join("");
  return RUNS.some((run) => run.repeat(4).includes(text) || run.repeat(4).includes(backwards));
}

/** "abc" for "abcabca", and the text itself if nothing repeats. */
function repeatedUnit(text: string): string {
  for (let length = 1; length * 2 <= text.length; length += 1) {
    if (text.startsWith(text.slice(length))) return text.slice(0, length);
  }
  return text;
}

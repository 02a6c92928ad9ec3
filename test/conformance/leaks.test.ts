import { expect, test } from "vitest";
import { basic, REQUEST } from "../support/client.ts";
import { VERIFIER } from "../support/config.ts";
import { useServer } from "../support/server.ts";

const server = useServer({ realHashes: true });

test("a dump of the table and the logs yields nothing usable", async () => {
  const user = await server.newUser();
  const [pending, code] = [await server.code({}, user), await server.code({}, user)];
  const { access_token, refresh_token } = (await server.exchange(code)).json;
  const secrets = [
    user.password,
    VERIFIER,
    ...[pending, code, refresh_token, access_token].map((token) => token.slice(-43)),
    ...(await Promise.all(
      ["ClientSecretridehailer", "Form", "Session", "Signing"].map((name) => server.readSecret(name)),
    )),
  ];
  // Each secret is also sent where it does not belong, as a developer or a customer might.
  for (const secret of secrets) {
    for (const name of Object.keys(REQUEST)) await server.authorize({ [name]: secret });
    await server.signIn({}, { email: secret, password: secret });
    await server.signIn({}, { email: `${secret}@example.com`, password: secret });
    await server.post("/token", {}, basic(secret, secret));
    await server.exchange(secret, { code_verifier: secret });
    await server.refresh(refresh_token, { scope: secret });
    await server.asSkill(`/${secret}?token=${secret}`, { grant_type: secret });
    await Promise.all([server.userinfo(secret), server.introspect(secret), server.revoke(secret)]);
  }
  server.wire.inject(/dynamodb/, "deny");
  await Promise.all([server.refresh(refresh_token), server.exchange(pending), server.signIn({}, user)]);
  server.wire.reset();

  const items = await server.items();
  const dump = JSON.stringify([items, server.output], (_, value) => (value instanceof Set ? [...value] : value));
  for (const secret of secrets) expect(dump).not.toContain(secret.slice(0, 16));
  expect(server.output.join("\n")).not.toContain("@example.com");

  const links = items.filter(({ pk }) => pk.startsWith("links#"));
  expect(links).toHaveLength(2);
  for (const { pk, sk, codeHash, refreshHash = "" } of links) {
    const key = pk.slice("links#".length) + sk;
    expect((await server.exchange(`alink_ac_${key}${codeHash}`)).json.error).toBe("invalid_grant");
    expect((await server.refresh(`alink_rt_${key}${refreshHash}`)).json.error).toBe("invalid_grant");
  }
  expect(items.find(({ id }) => id === user.id).passwordHash).toMatch(/^\$argon2id\$v=19\$m=19456,t=2,p=1\$/);
});

test("a code or a refresh token holds neither the email nor the user id", async () => {
  const user = await server.newUser();
  const code = await server.code({}, user);
  for (const token of [code, (await server.exchange(code)).json.refresh_token]) {
    expect(token).toMatch(/^alink_(ac|rt)_[\w-]{81}$/);
    expect(token + Buffer.from(token.slice(9), "base64url")).not.toMatch(new RegExp(`${user.id.slice(0, 8)}|example`));
  }
});

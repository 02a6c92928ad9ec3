import { marshall } from "@aws-sdk/util-dynamodb";

/** A stored account, whose hash has the length of a real one. */
export function accountItem(email, id) {
  return { pk: `user#${email}`, sk: "account", v: 1, id, email, passwordHash: "x".repeat(97), createdAt: 1 };
}

/**
 * For `watched`: answers as if any table that is scanned held `itemAt(0)` to `itemAt(count - 1)`, and stores nothing.
 * The only filter that it applies is on the sort key.
 */
export function largeTable(count, itemAt, pageSize = 2000) {
  return (operation, body) => {
    if (operation === "DescribeTable") return [200, { Table: { ItemCount: count } }];
    if (operation === "BatchGetItem" || operation === "PutItem") return [200, {}];
    if (operation !== "Scan") return undefined;
    const { ExclusiveStartKey, ExpressionAttributeValues } = JSON.parse(body);
    const [start, sk] = [Number(ExclusiveStartKey?.pk.S ?? 0), ExpressionAttributeValues?.[":sk"]?.S];
    const page = Array.from({ length: Math.min(pageSize, count - start) }, (_, index) => itemAt(start + index));
    const Items = page.filter((item) => item.sk === (sk ?? item.sk)).map((item) => marshall(item));
    const LastEvaluatedKey = start + pageSize < count ? { pk: { S: String(start + pageSize) } } : undefined;
    return [200, { Items, ScannedCount: page.length, LastEvaluatedKey }];
  };
}

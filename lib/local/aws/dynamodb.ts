import { request as httpRequest, type IncomingMessage } from "node:http";
import type { HttpReply, HttpRequest } from "../loopback.ts";
import type { Resource } from "../template.ts";
import { type AwsService, readJsonRequest } from "./service.ts";
import type { TableProperties } from "./table.ts";

type Attributes = Readonly<Record<string, { readonly S?: string }>>;

type Input = {
  readonly TableName?: string;
  readonly Key?: Attributes;
  readonly Item?: Attributes;
  readonly KeyConditionExpression?: string;
  readonly ExpressionAttributeNames?: Readonly<Record<string, string>>;
  readonly ExpressionAttributeValues?: Attributes;
};

/** Passes calls on to the DynamoDB at `upstream`. */
export function dynamodb(upstream: string, table: Resource<TableProperties>): AwsService {
  const partitionKey = table.properties.KeySchema[0]?.AttributeName ?? "";
  return (request) => {
    const { operation, input } = readJsonRequest<Input>(request);
    const leadingKey = ((input.Key ?? input.Item)?.[partitionKey] ?? queriedKey(input, partitionKey))?.S;
    return {
      action: `dynamodb:${operation}`,
      resource: table.arn.replace(table.ref, input.TableName ?? ""),
      context: { "dynamodb:LeadingKeys": leadingKey === undefined ? [] : [leadingKey] },
      input,
      perform: () => forward(request, upstream),
    };
  };
}

function queriedKey(input: Input, partitionKey: string): Attributes[string] | undefined {
  const equalities = [...(input.KeyConditionExpression ?? "").matchAll(/(#?\w+) *= *(:\w+)/g)];
  const match = equalities.find(([, name = ""]) => (input.ExpressionAttributeNames?.[name] ?? name) === partitionKey);
  return input.ExpressionAttributeValues?.[match?.[2] ?? ""];
}

async function forward({ method, headers, body }: HttpRequest, upstream: string): Promise<HttpReply> {
  // DynamoDB Local keeps a separate database for each access key.
  const authorization = headers.authorization?.replace(/Credential=[^/]+/, "Credential=local");
  const options = { method, headers: { ...headers, authorization, host: new URL(upstream).host } };
  const reply = await new Promise<IncomingMessage>((resolve, reject) => {
    httpRequest(upstream, options, resolve).on("error", reject).end(body);
  });
  return { status: reply.statusCode ?? 500, headers: reply.headers, body: Buffer.concat(await reply.toArray()) };
}

import { directoryFunction } from "../../lib/store/directory-function.ts";
import { LambdaDirectory } from "../../lib/users/lambda.ts";
import { variable } from "./deployment.ts";

export function lambdaDirectory(): LambdaDirectory {
  return new LambdaDirectory(directoryFunction(variable("DIRECTORY_FUNCTION_ARN")));
}

import type { ModuleError } from "../core/errors.js";
import { mapStack } from "../loader/stack.js";
import type { Session } from "./session.js";

export async function printStack(error: ModuleError, session: Session): Promise<void> {
  let origin: Error = error;
  for (let depth = 0; origin.cause instanceof Error && origin.cause.stack && depth < 10; depth++)
    origin = origin.cause;
  const graph = session.opened?.all[0]?.project.around.graph;
  const stack = String(origin.stack);
  session.log({ level: "DEBUG", message: graph ? (await mapStack(stack, graph)).stack : stack });
}

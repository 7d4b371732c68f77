import { Type } from "@sinclair/typebox";
import { module } from "apcore-cli";

export default module({
  description: "Read an environment variable; try it with --sandbox",
  tags: ["system"],
  annotations: { readonly: true },
  inputSchema: Type.Object({
    name: Type.String({ description: "The variable" }),
    default: Type.Optional(Type.String({ description: "What to give if it is not set" })),
  }),
  examples: [{ inputs: { name: "NOT_SET", default: "none" }, output: { name: "NOT_SET", value: "none" } }],
  execute: (inputs) => ({ name: inputs.name, value: process.env[inputs.name] ?? inputs.default ?? null }),
});

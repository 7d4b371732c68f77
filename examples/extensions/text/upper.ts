import { module } from "apcore-cli";
import { textInput } from "./_text.js";

export default module({
  description: "Put text in capitals",
  tags: ["text"],
  annotations: { readonly: true, idempotent: true },
  inputSchema: textInput,
  examples: [{ inputs: { text: "it's late" }, output: { result: "IT'S LATE" } }],
  execute: ({ text }) => text.toUpperCase(),
});

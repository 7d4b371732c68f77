import { module } from "apcore-cli";
import { characters, textInput } from "./_text.js";

export default module({
  description: "Reverse text",
  tags: ["text"],
  annotations: { readonly: true, idempotent: true },
  inputSchema: textInput,
  examples: [{ inputs: { text: "stressed" }, output: { result: "desserts" } }],
  execute: ({ text }) => characters(text).reverse().join(""),
});

import { module } from "apcore-cli";
import { characters, textInput } from "./_text.js";

export default module({
  description: "Count the characters, words and lines of text",
  tags: ["text"],
  annotations: { readonly: true, idempotent: true },
  inputSchema: textInput,
  examples: [{ inputs: { text: "one two" }, output: { characters: 7, words: 2, lines: 1 } }],
  execute: ({ text }) => ({
    characters: characters(text).length,
    words: text.match(/\S+/g)?.length ?? 0,
    lines: text.match(/[^\n]*\n|[^\n]+/g)?.length ?? 0,
  }),
});

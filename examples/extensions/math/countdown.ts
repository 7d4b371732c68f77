import { setTimeout } from "node:timers/promises";
import { Type } from "@sinclair/typebox";
import { module } from "apcore-cli";

export default module({
  description: "Count down to one; with --stream, a line at a time",
  tags: ["math"],
  annotations: { readonly: true, streaming: true },
  inputSchema: Type.Object({
    from: Type.Integer({ description: "Where to start", minimum: 1, maximum: 1000, default: 3 }),
    delay_ms: Type.Integer({ description: "The pause between lines", minimum: 0, default: 200 }),
  }),
  examples: [{ inputs: { from: 2 }, output: { numbers: [2, 1] } }],
  execute: ({ from }) => ({ numbers: Array.from({ length: from }, (_, index) => from - index) }),
  async *stream({ from, delay_ms }, { signal }) {
    for (let number = from; number > 0; number--) {
      yield { number };
      await setTimeout(delay_ms, undefined, { signal });
    }
  },
});

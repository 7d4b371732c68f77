import { Type } from "@sinclair/typebox";
import { module } from "apcore-cli";

export default module({
  description: "Square a number, by calling math.multiply",
  tags: ["math"],
  inputSchema: Type.Object({ n: Type.Number({ description: "The number" }) }),
  examples: [{ inputs: { n: 9 }, output: { square: 81 } }],
  async execute({ n }, context) {
    const { product } = await context.executor.call("math.multiply", { a: n, b: n }, context);
    return { square: product };
  },
});

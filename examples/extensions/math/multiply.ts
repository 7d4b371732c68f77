import { Type } from "@sinclair/typebox";

/** A module may be a class. */
export default class Multiply {
  description = "Multiply two numbers";
  tags = ["math"];
  annotations = { readonly: true, idempotent: true };
  inputSchema = Type.Object({
    a: Type.Number({ description: "The first number" }),
    b: Type.Number({ description: "The second number" }),
  });
  outputSchema = Type.Object({ product: Type.Number() });
  examples = [{ inputs: { a: 6, b: 7 }, output: { product: 42 } }];

  execute({ a, b }: { a: number; b: number }) {
    return { product: a * b };
  }
}

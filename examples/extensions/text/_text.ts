// A file whose name starts with _ is never a module, so this one is only shared.
import { Type } from "@sinclair/typebox";

export const textInput = Type.Object({ text: Type.String({ description: "The text" }) });

export const characters = (text: string): string[] =>
  Array.from(new Intl.Segmenter().segment(text), ({ segment }) => segment);

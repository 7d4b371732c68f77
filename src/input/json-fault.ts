import { quoteValue } from "../core/text.js";
import { positionOf } from "./problem.js";

const SPACE = /[ \t\r\n]*/y;
const SCALAR = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y;
// biome-ignore lint/suspicious/noControlCharactersInRegex: JSON forbids them in strings
const STRING_PART = /[^"\\\0-\x1f]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}/y;

class Fault extends Error {}

/**
 * Says where a text stops being JSON, or repeats a key. V8's own message has no line, differs
 * between versions, and quotes the text, which may be secret.
 */
export function locateJsonFault(text: string): string {
  let position = 0;
  const take = (pattern: RegExp): boolean => {
    pattern.lastIndex = position;
    const found = pattern.test(text);
    if (found) position = pattern.lastIndex;
    return found;
  };
  const takeMark = (mark: string): boolean => {
    take(SPACE);
    if (text[position] !== mark) return false;
    position++;
    return true;
  };
  const fail = (expected: string): never => {
    throw new Fault(
      position < text.length ? `expected ${expected}` : `it ends where ${expected} was expected`,
    );
  };
  const finishString = () => {
    while (take(STRING_PART));
    if (text[position] !== '"')
      fail(text[position] === "\\" ? "a valid escape (write a backslash as \\\\)" : "a closing quote");
    position++;
  };
  const readMember = (seen: Set<string>) => {
    if (!takeMark('"')) fail("a key in double quotes");
    const start = position - 1;
    finishString();
    const key = JSON.parse(text.slice(start, position));
    if (seen.has(key)) {
      position = start;
      throw new Fault(`the key ${quoteValue(key)} is given twice`);
    }
    seen.add(key);
    if (!takeMark(":")) fail("':'");
    readValue();
  };
  const finishList = (close: string, readItem: () => void) => {
    if (takeMark(close)) return;
    do readItem();
    while (takeMark(","));
    if (!takeMark(close)) fail(`',' or '${close}'`);
  };
  const readValue = (): void => {
    if (takeMark("{")) finishList("}", readMember.bind(null, new Set()));
    else if (takeMark("[")) finishList("]", readValue);
    else if (takeMark('"')) finishString();
    else if (!take(SCALAR)) fail("a value");
  };
  try {
    readValue();
    take(SPACE);
    return fail("the end of the text");
  } catch (error) {
    if (!(error instanceof Fault)) throw error;
    return `invalid JSON at ${positionOf(text, position)}: ${error.message}`;
  }
}

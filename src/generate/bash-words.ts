// Bash hands a completer the raw line, and inserts its answers as they are.

export interface BashLine {
  words: string[];
  /** The quote that the last word leaves open. */
  quote: string;
  /** How much of the last word bash keeps, since it replaces only what follows a word break. */
  kept: number;
}

/** Splits as the shell would, but expands nothing. */
export function splitBashLine(line: string, wordBreaks: string): BashLine {
  const words: string[] = [];
  let word: string | undefined;
  let [quote, kept, keptAtQuote] = ["", 0, 0];
  for (let index = 0; index < line.length; index++) {
    const character = line[index] as string;
    const escapes =
      character === "\\" && quote !== "'" && (quote === "" || /["\\$`]/.test(line[index + 1] ?? ""));
    if (!quote && /\s/.test(character)) {
      if (word !== undefined) words.push(word);
      [word, kept] = [undefined, 0];
      continue;
    }
    word ??= "";
    if (escapes) word += line[++index] ?? "";
    else if (character === quote) quote = "";
    else if (!quote && /["']/.test(character)) [quote, keptAtQuote] = [character, word.length];
    else {
      word += character;
      if (!quote && /[=:]/.test(character) && wordBreaks.includes(character)) kept = word.length;
    }
  }
  return { words: [...words, word ?? ""], quote, kept: quote ? keptAtQuote : kept };
}

/** What bash must insert for the word to read as `value`. */
export function insertionFor(value: string, { quote, kept }: BashLine): string {
  const rest = value.slice(kept);
  if (quote === "'") return rest.replaceAll("'", `'\\''`);
  if (quote === '"') return rest.replace(/["\\$`]/g, "\\$&").replaceAll("!", `"'!'"`);
  return rest.replace(/[^\w@%+=:,./\u00a1-\uffff-]/g, "\\$&");
}

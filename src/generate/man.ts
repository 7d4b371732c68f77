// A command's description as a man page.
import { EXIT_CODES } from "../core/errors.js";
import { escapeControls, firstLine, truncate } from "../core/text.js";
import { type CommandSpec, usageOf } from "../flags/spec.js";
import { type Entry, optionEntries, optionText } from "../output/help.js";
import { RELEASE_DATE } from "../package.js";

const MEANINGS: Record<keyof typeof EXIT_CODES, string> = {
  SUCCESS: "Success, or the reader closed the pipe early.",
  MODULE_FAILED: "The module failed or timed out.",
  USAGE: "A bad command line, or input that cannot be read.",
  MODULE_NOT_FOUND: "The module was not found, is disabled, or failed to load.",
  VALIDATION_FAILED: "The input or the output fails the schema, or a $ref cannot be resolved.",
  APPROVAL_DENIED: "Approval was denied, timed out, is pending, or could not be asked for.",
  CONFIG_ERROR: "A configuration error.",
  CIRCULAR_REF: "A $ref cycle that never reaches a schema, or a chain of over 32.",
  ACCESS_DENIED: "Denied by the ACL, or authentication failed.",
  SIGINT: "Interrupted by SIGINT.",
  SIGTERM: "Ended by SIGTERM.",
};

const GLYPHS: Record<string, string> = {
  "\\": "\\e",
  "-": "\\-",
  "'": "\\(aq",
  "`": "\\(ga",
  '"': "\\(dq",
  "~": "\\(ti",
  "^": "\\(ha",
};
const MAX_LINE_LENGTH = 76;

/** Text on one line, with nothing left in it that roff would act on. */
function escapeText(text: string): string {
  const glyph = (character: string) =>
    GLYPHS[character] ?? `\\[u${character.codePointAt(0)?.toString(16).toUpperCase().padStart(4, "0")}]`;
  return escapeControls(text)
    .replaceAll("\n", " ")
    .replace(/[\\\-'`"~^]|[^ -~]/gu, (character) => (/\p{Cs}/u.test(character) ? "?" : glyph(character)));
}

/** A line that starts with a dot would be a request. */
const guardLine = (line: string): string => (line.startsWith(".") ? `\\&${line}` : line);

function prose(text: string): string[] {
  const lines: string[] = [];
  for (const word of escapeText(text.replace(/\s+/g, " ")).split(" ").filter(Boolean)) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < MAX_LINE_LENGTH)
      lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(guardLine(word));
  }
  return lines;
}

const paragraphs = (text: string): string[] =>
  text
    .split(/\n\s*\n/)
    .map(prose)
    .filter((lines) => lines.length > 0)
    .flatMap((lines, index) => (index > 0 ? [".PP", ...lines] : lines));

const tagged = (entries: Entry[]): string[] =>
  entries.flatMap(([term, text]) => [".TP", `.B "${escapeText(term)}"`, ...prose(text || "No description.")]);

const section = (title: string, lines: string[]): string[] =>
  lines.length > 0 ? [`.SH ${title}`, ...lines] : [];

function subcommandLines(spec: CommandSpec, command: CommandSpec): string[] {
  const options = tagged(optionEntries(command.options ?? []));
  return [
    `.SS "${escapeText(usageOf({ ...command, name: `${spec.name} ${command.name}` }))}"`,
    ...paragraphs(`${command.summary}.\n\n${command.details ?? ""}`),
    ...options,
  ];
}

/** The program's own page is that of a command with no name. */
export function renderManPage(spec: CommandSpec, program: string, version: string): string {
  const isProgram = spec.name === "";
  const title = [program, ...spec.name.split(" ")].filter(Boolean).join("-");
  const summary = spec.summary.trim() || "No description";
  const commands = spec.commands ?? [];
  const options = [
    ...(spec.arguments ?? []).map((argument): Entry => [argument.name, optionText(argument)]),
    ...optionEntries(spec.options ?? []),
  ];
  const examples = (spec.examples ?? []).flatMap(({ title: about, line }, index) => [
    ...(index > 0 ? [".PP"] : []),
    ...prose(about ?? ""),
    ".EX",
    guardLine(escapeText(`${program} ${line}`)),
    ".EE",
  ]);
  const related = isProgram ? commands.map(({ name }) => `${program}-${name}`) : [program];
  const lines = [
    `.TH "${escapeText(title.toUpperCase())}" 1 ${RELEASE_DATE} "${escapeText(`${program} ${version}`)}" "User Commands"`,
    ...section("NAME", prose(`${title} - ${truncate(firstLine(summary), 200)}`)),
    ...section("SYNOPSIS", [
      `.B "${escapeText(program)}"`,
      ...prose(isProgram ? "[options] <module or command> [flags]" : usageOf(spec)),
    ]),
    ...section("DESCRIPTION", paragraphs(`${summary}\n\n${spec.details ?? ""}`)),
    ...section(
      "OPTIONS",
      options.length > 0 ? tagged(options) : prose(`None of its own. Those of ${program} apply.`),
    ),
    ...section(
      "COMMANDS",
      isProgram
        ? tagged(commands.map(({ name, summary: text }) => [name, text]))
        : commands.flatMap((command) => subcommandLines(spec, command)),
    ),
    ...section("EXAMPLES", examples),
    ...section(
      "EXIT CODES",
      tagged(
        Object.entries(EXIT_CODES).map(([name, code]) => [
          String(code),
          MEANINGS[name as keyof typeof EXIT_CODES],
        ]),
      ),
    ),
    ...section(
      "SEE ALSO",
      related.map((name, index) => `.BR "${escapeText(name)}" (1)${index < related.length - 1 ? "," : ""}`),
    ),
  ];
  return `${lines.join("\n")}\n`;
}

// A built-in's words, read by commander from its description.
import { Command, CommanderError, Option } from "commander";
import { usageError } from "../core/errors.js";
import { didYouMean, quoteValue } from "../core/text.js";
import {
  checkOptionValue,
  EXECUTION_OPTIONS,
  GLOBAL_OPTIONS,
  HELP_OPTION,
  type Options,
} from "../flags/options.js";
import type { CommandSpec, OptionSpec } from "../flags/spec.js";
import { isProtected, unknownFlag } from "../flags/tokens.js";
import { argumentTerm } from "../output/help.js";

/** The command's own options, and those of the tool that it has no namesake for. */
export function acceptedOptions({ options = [] }: CommandSpec): OptionSpec[] {
  const others = [...GLOBAL_OPTIONS, ...EXECUTION_OPTIONS, HELP_OPTION];
  return [...options, ...others.filter((other) => !options.some(({ name }) => name === other.name))];
}

function createCommand(specs: OptionSpec[], words: string[], options: Options): Command {
  const command = new Command()
    .helpOption(false)
    .exitOverride()
    .configureOutput({ outputError: () => {} });
  for (const spec of specs) {
    const option = new Option(
      `${spec.short ? `-${spec.short}, ` : ""}--${spec.name}${spec.value ? " <value>" : ""}`,
    );
    command.addOption(option).on(`option:${spec.name}`, (text?: string) => {
      if (isProtected(text) && !words.includes(`--${spec.name}=${text}`))
        throw usageError(`--${spec.name} needs a value, but ${text} follows it.`);
      options.set(spec.name, text === undefined || checkOptionValue(spec, text));
    });
  }
  return command;
}

/** Returns the words that are no options, and puts the options in `options`. */
export function readOptions(spec: CommandSpec, words: string[], options: Options): string[] {
  const specs = acceptedOptions(spec);
  try {
    const { operands, unknown } = createCommand(specs, words, options).parseOptions(words);
    if (unknown[0] !== undefined)
      throw unknownFlag(
        unknown[0].replace(/=.*/s, ""),
        specs.map(({ name }) => name),
      );
    return operands;
  } catch (error) {
    if (!(error instanceof CommanderError)) throw error;
    throw usageError(`${/--[\w-]+/.exec(error.message)?.[0]} needs a value.`);
  }
}

export function checkArguments(spec: CommandSpec, given: string[]): void {
  const { name, commands, arguments: expected = [] } = spec;
  const extra = expected.at(-1)?.isRepeatable ? undefined : given[expected.length];
  if (commands && (extra !== undefined || !spec.arguments)) {
    const names = commands.map((command) => command.name);
    const problem =
      extra === undefined ? `'${name}' needs a command` : `Unknown command ${quoteValue(extra)} of '${name}'`;
    throw usageError(`${problem}; it has ${names.join(", ")}.`, didYouMean(extra ?? "", names));
  }
  if (extra !== undefined)
    throw usageError(
      `'${name}' takes ${expected.map(argumentTerm).join(" ") || "no arguments"}, but was given more.`,
    );
  expected.forEach((argument, index) => {
    const text = given[index];
    if (text === undefined && argument.isRequired)
      throw usageError(
        `'${name}' needs ${argumentTerm({ ...argument, isRepeatable: false })}.`,
        `${argument.description}.`,
      );
    if (text !== undefined && argument.choices && !argument.choices.includes(text)) {
      throw usageError(
        `Unknown ${argument.name} ${quoteValue(text)}; it must be one of ${argument.choices.join(", ")}.`,
        didYouMean(text, argument.choices),
      );
    }
  });
}

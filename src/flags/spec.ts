// The one description of a command. Help, man pages, completion and `describe` all render it.

export type ValueSource = "file" | "folder" | "module" | "command" | "setting";

export interface ValueSpec {
  name: string;
  description: string;
  choices?: readonly string[];
  completes?: ValueSource;
  isRequired?: boolean;
  isRepeatable?: boolean;
}

export interface OptionSpec extends ValueSpec {
  short?: string;
  /** What help shows in place of the value. A switch has none. */
  value?: string;
  default?: string;
  isNegatable?: boolean;
  /** Part of an object that has a flag of its own. */
  isNested?: boolean;
}

export interface CommandSpec {
  name: string;
  summary: string;
  details?: string;
  arguments?: ValueSpec[];
  options?: OptionSpec[];
  commands?: CommandSpec[];
  /** The flags of the module that it names follow its own. */
  takesModuleFlags?: boolean;
  /** It changes things and cannot pretend to, so `--dry-run` is refused. */
  hasNoDryRun?: boolean;
  /** Each a command line without the program's name. */
  examples?: { title?: string; line: string }[];
}

export function argumentTerm({ name, isRequired, isRepeatable }: ValueSpec): string {
  const term = isRepeatable ? `${name}...` : name;
  return isRequired ? `<${term}>` : `[${term}]`;
}

export function usageOf(spec: CommandSpec): string {
  const command = spec.commands && !spec.arguments ? ["<command>"] : [];
  return [
    spec.name,
    ...command,
    ...(spec.arguments ?? []).map(argumentTerm),
    spec.takesModuleFlags ? "[options] [flags]" : "[options]",
  ].join(" ");
}

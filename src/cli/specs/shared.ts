import { DATA_FORMATS, EXECUTION_OPTIONS, FIELDS_OPTION, FORMAT_OPTION } from "../../flags/options.js";
import type { OptionSpec, ValueSpec } from "../../flags/spec.js";

export const ID: ValueSpec = {
  name: "id",
  description: "A module's ID",
  completes: "module",
  isRequired: true,
  isRepeatable: true,
};
export const OPTIONAL_ID: ValueSpec = { ...ID, isRequired: false };

export const OUTPUT = [FORMAT_OPTION, FIELDS_OPTION];

export const DOCUMENT_FORMAT: OptionSpec = {
  ...FORMAT_OPTION,
  choices: [...DATA_FORMATS, "markdown", "skill"],
};

export const TAG: OptionSpec = {
  name: "tag",
  value: "tag",
  isRepeatable: true,
  description: "Only modules with this tag; all must match",
};
export const PREFIX: OptionSpec = {
  name: "prefix",
  value: "prefix",
  description: "Only modules whose ID starts with this",
};

export const executionOptions = (...names: string[]): OptionSpec[] =>
  EXECUTION_OPTIONS.filter(({ name }) => names.includes(name));

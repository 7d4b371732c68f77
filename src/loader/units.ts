// Compiled source as plain data, so that a sandboxed process can run it without a compiler.

/** What an import stands for. */
export type Link =
  | { kind: "unit"; file: string; member?: string }
  /** Served by this package: apcore-js or TypeBox. */
  | { kind: "provided"; name: string }
  /** Left to Node: a built-in, or a package with its folder. */
  | { kind: "native"; specifier: string; folder?: string }
  | { kind: "missing"; problem: string };

export interface Compiled {
  /** The body of a generator that yields each static import's specifier and gets its namespace back. */
  code: string;
  specifiers: string[];
  /** It has top-level await, and exports a promise of its namespace as `loaded`. */
  isAsync?: boolean;
}

export interface Unit {
  file: string;
  compiled?: Compiled;
  /** Why it did not compile. That is an error only if it comes to run. */
  problem?: string;
  links: Record<string, Link>;
}

/** An import, with all the source files that it may reach. */
export interface Program {
  entry: Link;
  units: Unit[];
}

export const SOURCE_FILE = /\.([mc]?[jt]s|[jt]sx)$/;

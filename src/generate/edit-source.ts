import ts from "typescript";
import { toIdPart } from "../core/ids.js";

/** Where the top-level function or variable that stands for an ID's last segment lies, with its comment. */
export function findDeclaration(source: string, segment: string): { start: number; end: number } | undefined {
  const file = ts.createSourceFile("commands.ts", source, ts.ScriptTarget.Latest, true);
  const namesOf = (statement: ts.Statement) =>
    ts.isFunctionDeclaration(statement)
      ? [statement.name]
      : ts.isVariableStatement(statement)
        ? statement.declarationList.declarations.map(({ name }) => name)
        : [];
  const found = file.statements.find((statement) =>
    namesOf(statement).some((name) => name && toIdPart(name.getText()) === segment),
  );
  return found && { start: found.getStart(file, true), end: found.getEnd() };
}

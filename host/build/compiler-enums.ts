// The compiler declares these as `const enum`, which cannot be imported file by file, yet it exports their values.
import * as compiler from "assemblyscript";

type Members<Enum> = { readonly [Name in keyof Enum]: Enum[Name] };

export const { CommonFlags, DecoratorFlags, ElementKind, LiteralKind, NodeKind, DiagnosticCategory } = compiler as {
  CommonFlags: Members<typeof compiler.CommonFlags>;
  DecoratorFlags: Members<typeof compiler.DecoratorFlags>;
  ElementKind: Members<typeof compiler.ElementKind>;
  LiteralKind: Members<typeof compiler.LiteralKind>;
  NodeKind: Members<typeof compiler.NodeKind>;
  DiagnosticCategory: Members<typeof compiler.DiagnosticCategory>;
};

// Finds the functions that a module exports and imports.
import {
  type DeclaredElement,
  DecoratorKind,
  DiagnosticCode,
  type Element,
  type File,
  type FunctionPrototype,
  type Program,
  type StringLiteralExpression,
  Type,
} from "assemblyscript";
import { libraryFiles } from "assemblyscript/asc";
import { STANDARD_EXPORT_NAMES } from "../../abi/section-codes.js";
import { encodeInterface, SectionLimitError } from "../../abi/section-writer.js";
import type { Signature } from "../../abi/types.js";
import { CommonFlags, ElementKind, LiteralKind } from "../compiler-enums.js";
import { DeclarationError, type Shape, Shapes } from "./shapes.js";

export interface BorderFunction {
  readonly prototype: FunctionPrototype;
  readonly signature: Signature;
  readonly parameters: readonly Shape[];
  readonly result: Shape | undefined;
}

export interface ImportedFunction extends BorderFunction {
  readonly module: string;
}

export interface Border {
  readonly exports: readonly BorderFunction[];
  readonly imports: readonly ImportedFunction[];
}

export const WASI_MODULE = "wasi_snapshot_preview1";

const RESERVED_EXPORTS = [...STANDARD_EXPORT_NAMES, "memory", "_initialize", "_start"];

/** Reports what cannot cross as errors of `program`, and leaves those functions out. */
export function readBorder(program: Program, entry: File): Border {
  const shapes = new Shapes(isStandardLibrary);
  const reporting = <T>(read: () => T | undefined): T[] => {
    try {
      const found = read();
      return found ? [found] : [];
    } catch (error) {
      if (!(error instanceof DeclarationError)) throw error;
      program.error(DiagnosticCode.User_defined_0, error.range, error.message);
      return [];
    }
  };

  const exports = [...exportsOf(entry)].flatMap(([name, element]) =>
    reporting(() => {
      if (!isFunction(element)) return undefined;
      if (RESERVED_EXPORTS.includes(name))
        throw faultIn(element, `every module has its own "${name}"; rename this one`);
      return readFunction(element, name, undefined, shapes);
    }),
  );

  const imports: ImportedFunction[] = [];
  for (const element of new Set(program.elementsByName.values())) {
    if (!isFunction(element)) continue;
    const [module, name] = externalName(element);
    if (module === undefined || name === undefined || module === WASI_MODULE) continue;
    if (isStandardLibrary(element.declaration.range.source.internalPath)) continue;
    const found = reporting(() => readFunction(element, name, module, shapes));
    imports.push(...found.map((each) => ({ ...each, module })));
  }
  return { exports, imports };
}

function readFunction(
  prototype: FunctionPrototype,
  name: string,
  module: string | undefined,
  shapes: Shapes,
): BorderFunction | undefined {
  if (prototype.is(CommonFlags.Generic)) throw faultIn(prototype, "a generic function cannot cross a module's border");
  const instance = prototype.program.resolver.resolveFunction(prototype, null);
  if (!instance) return undefined; // The compiler has said why.

  const { parameterTypes, returnType } = instance.signature;
  const declared = prototype.functionTypeNode;
  const fields = declared.parameters.map((node, index) => ({
    name: node.name.text,
    shape: shapes.of(parameterTypes[index] as Type, node.type.range),
  }));
  const result = returnType === Type.void ? undefined : shapes.of(returnType, declared.returnType.range);
  const signature: Signature = {
    name,
    parameters: fields.map(({ name, shape }) => ({ name, type: shape.value })),
    ...(result && { result: result.value }),
  };
  try {
    encodeInterface(
      module === undefined
        ? { exports: [signature], imports: [] }
        : { exports: [], imports: [{ ...signature, module }] },
    );
  } catch (error) {
    if (!(error instanceof SectionLimitError)) throw error;
    throw faultIn(prototype, `${name} does not fit in an interface section: ${error.message}`);
  }
  return { prototype, signature, parameters: fields.map(({ shape }) => shape), result };
}

/** With those of `export * from`, which yield to a file's own. */
function exportsOf(file: File, seen = new Set<File>()): Map<string, DeclaredElement> {
  const exports = new Map(file.exports ?? []);
  seen.add(file);
  for (const other of file.exportsStar ?? []) {
    if (seen.has(other)) continue;
    for (const [name, element] of exportsOf(other, seen)) if (!exports.has(name)) exports.set(name, element);
  }
  return exports;
}

function externalName(prototype: FunctionPrototype): (string | undefined)[] {
  const decorator = prototype.decoratorNodes?.find(({ decoratorKind }) => decoratorKind === DecoratorKind.External);
  return (prototype.is(CommonFlags.Ambient) ? (decorator?.args ?? []) : []).map((node) =>
    node.isLiteralKind(LiteralKind.String) ? (node as StringLiteralExpression).value : undefined,
  );
}

function isFunction(element: Element): element is FunctionPrototype {
  return element.kind === ElementKind.FunctionPrototype;
}

function isStandardLibrary(path: string): boolean {
  return path.startsWith("~lib/") && Object.hasOwn(libraryFiles, path.slice("~lib/".length));
}

function faultIn(prototype: FunctionPrototype, message: string): DeclarationError {
  return new DeclarationError(message, prototype.identifierNode.range);
}

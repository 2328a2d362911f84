// The compiler transform that turns plain exports into a module.
//
// Glue can only be written once types are resolved, which is after the compiler has taken in its sources. Rather than
// compile twice, the transform then adds the glue to a file that it planted earlier.
import {
  type DeclaredElement,
  DiagnosticCode,
  type File,
  type FunctionDeclaration,
  type Parser,
  type Program,
  type Source,
  type Statement,
  type TypeDefinition,
} from "assemblyscript";
import { sameSignature } from "../../abi/layout.js";
import { STANDARD_EXPORT_NAMES } from "../../abi/section-codes.js";
import type { ImportSignature, ModuleInterface, Signature } from "../../abi/types.js";
import { CommonFlags, DecoratorFlags, ElementKind, NodeKind } from "../compiler-enums.js";
import { type Border, type ImportedFunction, readBorder, WASI_MODULE } from "./border.js";
import { Codecs } from "./codecs.js";
import { exportWrapper, importForwarder, importWrapper } from "./wrappers.js";

export const GLUE_LIBRARY = "skerry/assembly/sdk/glue";
const GLUE_FILE = "~lib/skerry/glue";

/** The host's own functions are called like a module's, but the interface section does not list them. */
const HOST_MODULE = /^(host|__marine_host_api_v\d+)$/;

export interface GlueOptions {
  /** The compiler's internal path of the entry file. */
  readonly entry: string;
  readonly collectsBetweenCalls: boolean;
  /** How a source file is named in a failed assertion. */
  publicName(path: string): string;
}

/** The steps of `Program.initialize` that the glue needs. The compiler does not declare them public. */
interface Initializer {
  initializeFunction(declaration: Statement, parent: File): void;
  initializeTypeDefinition(declaration: Statement, parent: File): void;
}

export class GlueTransform {
  private program?: Program;
  private border: Border = { exports: [], imports: [] };

  constructor(private readonly options: GlueOptions) {}

  afterParse(parser: Parser): void {
    const header = `import * as glue from "${GLUE_LIBRARY}/index";
      export { ${STANDARD_EXPORT_NAMES.join(", ")} } from "${GLUE_LIBRARY}/index";`;
    parser.parseFile(header, `${GLUE_FILE}.ts`, true);
  }

  afterInitialize(program: Program): void {
    for (const source of program.sources) {
      if (!source.internalPath.startsWith("~lib/"))
        source.normalizedPath = this.options.publicName(source.normalizedPath);
    }
    const entry = program.filesByName.get(this.options.entry) as File;
    const glue = program.filesByName.get(GLUE_FILE) as File;
    this.program = program;
    this.border = readBorder(program, entry);
    const { exports, imports } = this.border;

    const codecs = new Codecs();
    const prologue = this.options.collectsBetweenCalls ? "glue.collectIfDue();" : "";
    const wrappers = [
      ...exports.map((each, index) => exportWrapper(`export${index}`, `target${index}`, each, codecs, prologue)),
      ...imports.map((each, index) => importWrapper(`__import${index}`, each, codecs)),
    ];
    const aliases = codecs.types.map((_, index) => `type Type${index} = void;`);
    const initializer = program as unknown as Initializer;
    for (const statement of parse(program, "generated", [...aliases, ...codecs.functions, ...wrappers])) {
      if (statement.kind === NodeKind.TypeDeclaration) initializer.initializeTypeDefinition(statement, glue);
      else initializer.initializeFunction(statement, glue);
    }
    for (const [index, type] of codecs.types.entries())
      (glue.getMember(`Type${index}`) as TypeDefinition).setType(type);

    entry.exports = null;
    entry.exportsStar = null;
    for (const [index, { prototype, signature }] of exports.entries()) {
      glue.members?.set(`target${index}`, prototype);
      glue.exports?.set(signature.name, glue.getMember(`export${index}`) as DeclaredElement);
    }

    const forwarders = imports.map((each, index) => importForwarder(`__import${index}`, each));
    for (const [index, forwarder] of parse(program, "forwarders", forwarders).entries()) {
      implement(imports[index] as ImportedFunction, forwarder as FunctionDeclaration);
    }
  }

  /** Refuses imports that no host could link. Only now is it known which declarations are used. */
  afterCompile(): void {
    const program = this.program as Program;
    const refuse = ({ identifierNode }: DeclaredElement, message: string): void =>
      program.error(DiagnosticCode.User_defined_0, identifierNode.range, message);

    const imported = new Map<string, Signature>();
    for (const { module, signature, prototype } of this.border.imports.filter(isUsed)) {
      const name = `${module}.${signature.name}`;
      if (!sameSignature(imported.get(name) ?? signature, signature))
        refuse(prototype, `${name} is also imported with other types`);
      imported.set(name, signature);
    }
    for (const [module, functions] of program.moduleImports) {
      for (const [name, element] of functions) {
        const isLinkable = element.kind === ElementKind.Function && imported.has(`${module}.${name}`);
        if (module === WASI_MODULE || isLinkable) continue;
        refuse(element as DeclaredElement, 'a module can only import functions, each with @external("module", "name")');
      }
    }
  }

  /** The interface of the finished module, which has only the imports that the optimiser left. */
  interfaceOf(wasm: Uint8Array): ModuleInterface {
    const imports = new Map<string, ImportSignature>();
    for (const { module, name } of WebAssembly.Module.imports(new WebAssembly.Module(wasm as BufferSource))) {
      const found = this.border.imports.find(
        (each) => each.module === module && each.signature.name === name && isUsed(each),
      );
      if (found && !HOST_MODULE.test(module)) imports.set(`${module}.${name}`, { ...found.signature, module });
    }
    return { exports: this.border.exports.map(({ signature }) => signature), imports: [...imports.values()] };
  }
}

function parse({ parser }: Program, name: string, declarations: readonly string[]): Statement[] {
  parser.parseFile(declarations.join("\n"), `${GLUE_FILE}-${name}.ts`, false);
  const source = parser.sources.pop() as Source;
  source.internalPath = GLUE_FILE;
  return source.statements;
}

/** Makes a `declare function` an ordinary one. */
function implement({ prototype }: ImportedFunction, { body }: FunctionDeclaration): void {
  (prototype.declaration as FunctionDeclaration).body = body;
  prototype.unset(CommonFlags.Ambient | CommonFlags.Declare);
  prototype.decoratorFlags &= ~DecoratorFlags.External;
  // It was resolved without a body, and must be resolved anew.
  prototype.instances = null;
  prototype.program.instancesByName.delete(prototype.internalName);
}

function isUsed({ prototype }: ImportedFunction): boolean {
  return prototype.getResolvedInstance("")?.is(CommonFlags.Compiled) ?? false;
}

// Generates the AssemblyScript that lifts values into objects and lowers them again; see assembly/sdk/glue/values.ts.
import type { Type } from "assemblyscript";
import type { ScalarKind } from "../../abi/types.js";
import { SCALAR_SIZES, type Shape } from "./shapes.js";

type ShapeOf<Form> = Extract<Shape, { form: Form }>;

/** The bodies of a type's two functions: one of `pointer` and perhaps `length`, the other of `value`. */
interface Codec {
  readonly lift: string;
  readonly lower: string;
}

export class Codecs {
  /** The glue calls these Type0, Type1 and so on, since an author's classes may have no name that it could import. */
  readonly types: Type[] = [];
  readonly functions: string[] = [];

  typeName(shape: Shape): string {
    return shape.form === "scalar" ? shape.value.kind : `Type${this.indexOf(shape)}`;
  }

  /** `place` is the pointer, and for all but a record the length. */
  lift(shape: Shape, place: readonly string[]): string {
    return `lift${this.typeName(shape)}(${place.slice(0, hasLength(shape) ? 2 : 1).join(", ")})`;
  }

  lower(shape: Shape, value: string): string {
    return `lower${this.typeName(shape)}(${value})`;
  }

  private indexOf(shape: Shape): number {
    if (this.types.includes(shape.type)) return this.types.indexOf(shape.type);
    const index = this.types.push(shape.type) - 1;
    const name = `Type${index}`;
    const { lift, lower } = this.codec(shape, name);
    this.functions.push(
      `function lift${name}(pointer: usize${hasLength(shape) ? ", length: u32" : ""}): ${name} { ${lift} }`,
      `function lower${name}(value: ${name}): usize { ${lower} }`,
    );
    return index;
  }

  private codec(shape: Shape, name: string): Codec {
    if (shape.form === "record") return this.record(shape, name);
    if (shape.form === "array") return this.array(shape, name);
    if (shape.form === "typedArray") {
      const buffer = `glue.takeBuffer(pointer, length * ${packedSize(shape.element)})`;
      return { lift: `return ${shape.className}.wrap(${buffer});`, lower: LOWER_IN_PLACE };
    }
    const suffix = shape.form === "utf8" ? "Utf8" : "String";
    return { lift: `return glue.lift${suffix}(pointer, length);`, lower: `return glue.lower${suffix}(value);` };
  }

  private array({ element }: ShapeOf<"array">, name: string): Codec {
    const size = packedSize(element);
    const each = (statements: string): string =>
      `for (let index = 0, at = pointer; index < <i32>length; index++, at += ${size}) { ${statements} }`;
    const isCopied = element.form === "scalar" && element.value.kind !== "bool";
    const fill = isCopied
      ? `memory.copy(value.dataStart, pointer, length * ${size});`
      : each(`unchecked(value[index] = ${this.read(element, "at", 0)});`);
    return {
      lift: `const value = instantiate<${name}>(length); ${fill} return value;`,
      lower:
        element.form === "scalar"
          ? LOWER_IN_PLACE
          : `const length = value.length;
             const pointer = glue.reserve(<usize>length * ${size});
             ${each(this.write(element, "at", 0, "value[index]"))}
             glue.set_result_size(length);
             return pointer;`,
    };
  }

  /** Works on offsets: a record is lifted without its constructor, and its fields may be readonly. */
  private record({ fields, value }: ShapeOf<"record">, name: string): Codec {
    const lift: string[] = [];
    const lower: string[] = [];
    let size = 0;
    for (const { name: fieldName, offset, shape } of fields) {
      const type = this.typeName(shape);
      const incoming = this.read(shape, "pointer", size);
      if (shape.form === "scalar") {
        lift.push(`store<${type}>(changetype<usize>(value), ${incoming}, ${offset});`);
      } else {
        const unset = JSON.stringify(`${"name" in value && value.name}.${fieldName} was never set`);
        lift.push(`glue.setField(changetype<usize>(value), ${offset}, changetype<usize>(${incoming}));`);
        lower.push(`if (!load<usize>(changetype<usize>(value), ${offset})) abort(${unset});`);
      }
      lower.push(this.write(shape, "pointer", size, `load<${type}>(changetype<usize>(value), ${offset})`));
      size += packedSize(shape);
    }
    return {
      lift: `const value = changetype<${name}>(__new(offsetof<${name}>(), idof<${name}>())); ${lift.join("\n")} return value;`,
      lower: `const pointer = glue.reserve(${size}); ${lower.join("\n")} return pointer;`,
    };
  }

  /** An expression for the field or element at `base + offset`. */
  private read(shape: Shape, base: string, offset: number): string {
    if (shape.value.kind === "bool") return `load<u8>(${base}, ${offset}) != 0`;
    if (shape.form === "scalar") return `load<${shape.value.kind}>(${base}, ${offset})`;
    return this.lift(shape, [`load<usize>(${base}, ${offset})`, `load<u32>(${base}, ${offset + 4})`]);
  }

  private write(shape: Shape, base: string, offset: number, value: string): string {
    if (shape.form === "scalar") return `store<${shape.value.kind}>(${base}, ${value}, ${offset});`;
    const pointer = `store<usize>(${base}, ${this.lower(shape, value)}, ${offset});`;
    return hasLength(shape) ? `${pointer} store<u32>(${base}, glue.get_result_size(), ${offset + 4});` : pointer;
  }
}

/** Arrays of scalars are packed already, and the host reads them where they lie. */
const LOWER_IN_PLACE = "glue.set_result_size(value.length); return value.dataStart;";

export function hasLength({ form }: Shape): boolean {
  return form !== "scalar" && form !== "record";
}

function packedSize(shape: Shape): number {
  if (shape.form === "scalar") return SCALAR_SIZES[shape.value.kind as ScalarKind];
  return hasLength(shape) ? 8 : 4;
}

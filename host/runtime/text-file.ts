import { readFile, stat } from "node:fs/promises";

export const MAX_TEXT_FILE_BYTES = 16 * 2 ** 20;

export class FileError extends Error {
  override readonly name = "FileError";
}

const REASONS: Readonly<Record<string, string>> = {
  ENOENT: "there is no such file",
  ENOTDIR: "there is no such file",
  EACCES: "permission denied",
  EISDIR: "it is a directory",
};

/** Reads a file that the user named, with errors that name it too. */
export async function readUserFile(path: string, maxBytes: number): Promise<Uint8Array> {
  try {
    const { size } = await stat(path);
    if (size > maxBytes) throw new Error(`it has ${size} bytes, and the limit is ${maxBytes}`);
    return await readFile(path);
  } catch (cause) {
    const { code = "", message } = cause as NodeJS.ErrnoException;
    throw new FileError(`cannot read ${path}: ${REASONS[code] ?? message}`, { cause });
  }
}

/** Reads text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, and with any line ending. */
export async function readTextFile(path: string): Promise<string> {
  const bytes = await readUserFile(path, MAX_TEXT_FILE_BYTES);
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch (cause) {
    const lines = new TextDecoder(encoding).decode(bytes).split("\n");
    const line = lines.findIndex((text) => text.includes("\ufffd")) + 1;
    throw new FileError(`${path}:${line}: this is not valid ${encoding}; save the file as UTF-8`, { cause });
  }
}

function detectEncoding([first, second]: Uint8Array): string {
  // Without a mark, UTF-16 shows in the zero byte of its first character, which is ASCII in all our formats.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "UTF-16LE";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "UTF-16BE";
  return "UTF-8";
}

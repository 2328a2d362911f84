/** Decodes text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, and with any line ending. */
export function decodeText(bytes: Uint8Array, fault: (line: number, reason: string) => Error): string {
  const encoding = detectEncoding(bytes);
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes).replace(/\r\n?/g, "\n");
  } catch {
    const lines = new TextDecoder(encoding).decode(bytes).split("\n");
    const line = lines.findIndex((text) => text.includes("\ufffd")) + 1;
    throw fault(line, `this is not valid ${encoding}; save the file as UTF-8`);
  }
}

export function detectEncoding([first, second]: Uint8Array): string {
  // Without a mark, UTF-16 shows in the zero byte of its first character, which is ASCII in all our formats.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "UTF-16LE";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return "UTF-16BE";
  return "UTF-8";
}

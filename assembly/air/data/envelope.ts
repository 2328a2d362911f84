// Particle data is a MessagePack map: { version, interpreter_version, inner_data: the archive }
import { Code, raise } from "../base/failure";
import { Packer, Unpacker } from "../base/message-pack";
import { Text } from "../base/text";
import { Writer } from "../base/writer";
import { ArchiveWriter } from "./archive-writer";
import { ParticleData } from "./particle-data";
import { Version } from "./version";

const DATA_VERSION = Text.of("0.17.2");
const INTERPRETER_VERSION = Text.of("0.62.0");
const OLDEST_MINOR_VERSION = 61;
/** Room for all that precedes the archive. */
const LARGEST_HEADER = 64;

@final
export class Envelope {
  constructor(
    readonly dataVersion: Version,
    readonly interpreterVersion: Version,
    readonly archive: Text,
  ) {}

  checkVersion(): bool {
    if (!this.interpreterVersion.precedes(OLDEST_MINOR_VERSION)) return true;
    const template = "the data was written by interpreter {}, but 0.61.0 or later is needed";
    raise(Code.OldVersion, template, this.interpreterVersion.text);
    return false;
  }
}

export function readEnvelope(bytes: Text): Envelope | null {
  const input = new Unpacker(bytes);
  let dataVersion: Version | null = null;
  let interpreterVersion: Version | null = null;
  let archive: Text | null = null;
  let archives = 0;
  // AquaVM can also read two versions from an array, which shows only in the code of the failure.
  const isArray = input.atArray;
  if (isArray && input.array() == 2) {
    dataVersion = readVersion(input, null);
    interpreterVersion = readVersion(input, null);
  }
  for (let pairs = isArray ? 0 : input.map(); pairs > 0 && !input.broken; pairs--) {
    const key = input.fieldName();
    if (key.is("version")) {
      dataVersion = readVersion(input, dataVersion);
    } else if (key.is("interpreter_version")) {
      interpreterVersion = readVersion(input, interpreterVersion);
    } else {
      if (key.is("inner_data") && archives++ == 0) archive = readBytes(new Unpacker(bytes, input.index));
      input.skip();
    }
  }
  if (input.broken || !dataVersion || !interpreterVersion) {
    raise(Code.BadEnvelope, "the data is damaged: it is not a MessagePack map with two versions");
    return null;
  }
  if (archive && archives == 1) return new Envelope(dataVersion, interpreterVersion, archive);
  raise(Code.NoArchive, "the data of interpreter {} has no archive in `inner_data`", interpreterVersion.text);
  return null;
}

function readVersion(input: Unpacker, earlier: Version | null): Version {
  const version = new Version(input.string());
  if (earlier || !version.isValid) input.refuse();
  return version;
}

/** A binary, or an array of byte values. */
function readBytes(input: Unpacker): Text | null {
  const isArray = input.atArray;
  const bytes = isArray ? Text.allocate(input.array()) : input.bytes();
  for (let index = 0; isArray && index < bytes.length; index++) store<u8>(bytes.start + index, input.integer(0, 255));
  return input.broken ? null : bytes;
}

export function writeEnvelope(data: ParticleData, expectedSize: i32): Text {
  // The header states the size of the archive, so it is written afterwards, into room left at the start.
  const out = new Writer(LARGEST_HEADER + expectedSize);
  const room = out.extend(LARGEST_HEADER);
  new ArchiveWriter(out).write(data);

  const header = new Packer();
  header.map(3);
  header.name("version").string(DATA_VERSION);
  header.name("interpreter_version").string(INTERPRETER_VERSION);
  header.name("inner_data").binaryHeader(out.length - LARGEST_HEADER);
  const start = LARGEST_HEADER - header.out.length;
  if (room) memory.copy(out.start + start, header.out.start, header.out.length);
  return out.finish().slice(start);
}

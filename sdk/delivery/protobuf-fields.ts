import { Reader, Writer } from 'protobufjs/minimal';

const VARINT = 0;
const LENGTH_DELIMITED = 2;

export interface ProtobufField {
  readonly number: number;
  /** The low 32 bits of a varint, or the bytes of a string or message. Undefined for a fixed-size number. */
  readonly value: number | Buffer | undefined;
  /** The whole field as it is encoded, tag included. */
  readonly encoded: Buffer;
}

/** The fields of a protobuf message, in order. Throws if it is malformed. */
export function fieldsOf(message: Buffer): ProtobufField[] {
  const reader = Reader.create(message);
  const fields: ProtobufField[] = [];
  while (reader.pos < reader.len) {
    const start = reader.pos;
    const tag = reader.uint32();
    let value: ProtobufField['value'];
    if ((tag & 7) === VARINT) value = reader.int32();
    else if ((tag & 7) === LENGTH_DELIMITED) value = Buffer.from(reader.bytes());
    else reader.skipType(tag & 7);
    fields.push({ number: tag >>> 3, value, encoded: message.subarray(start, reader.pos) });
  }
  return fields;
}

export function encodeField(number: number, message: Buffer): Uint8Array {
  return Writer.create()
    .uint32((number << 3) | LENGTH_DELIMITED)
    .bytes(message)
    .finish();
}

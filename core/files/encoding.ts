import { isUtf8 } from 'node:buffer';
import { InputError } from '../input-error';

type Encoding = 'utf-8' | 'utf-16le' | 'utf-16be' | 'windows-1252';

/** Text without its byte-order mark, and what is needed to save it again as it was. Line ends are left as they are. */
export interface DecodedText {
  readonly text: string;
  readonly encoding: Encoding;
  readonly bom: boolean;
}

/** Windows-1252's characters for the bytes 0x80 to 0x9f; all its others are Latin-1's. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';
const NOT_LATIN_1 = /[\u0100-\uffff]/g;
const UTF8_BOM = Buffer.from([0xef, 0xbb, 0xbf]);

/**
 * Decodes a file as people save it. What is not Unicode is read as Windows-1252, which gives every byte back
 * unchanged when it is encoded again, whichever code page the file really uses.
 */
export function decodeText(bytes: Buffer, source: string): DecodedText {
  const encoding = utf16Order(bytes) ?? (isUtf8(bytes) ? 'utf-8' : 'windows-1252');
  if (encoding.startsWith('utf-16') && bytes.length % 2 !== 0) {
    throw new InputError(`${source}: the file is UTF-16 but ends in half a character. Save it again as UTF-8.`);
  }
  const markedUtf8 = bytes.subarray(0, 3).equals(UTF8_BOM);
  if (markedUtf8 && encoding !== 'utf-8') {
    throw new InputError(`${source}: the file is marked as UTF-8 but holds other bytes. Save it again as UTF-8.`);
  }
  const whole = decodeAs(encoding, bytes);
  if (encoding !== 'utf-8' ? whole.includes('\0') : whole.slice(0, 4).includes('\0')) {
    throw new InputError(`${source}: the file is binary or UTF-32, not text that can be read. Save it as UTF-8.`);
  }
  const bom = whole.startsWith('\ufeff');
  return { text: bom ? whole.slice(1) : whole, encoding, bom };
}

/** The reverse of `decodeText`. */
export function encodeText({ text, encoding, bom }: DecodedText, source: string): Buffer {
  const whole = bom ? `\ufeff${text}` : text;
  if (encoding === 'utf-8') return Buffer.from(whole, 'utf8');
  if (encoding === 'utf-16le') return Buffer.from(whole, 'utf16le');
  if (encoding === 'utf-16be') return Buffer.from(whole, 'utf16le').swap16();

  const latin1 = whole.replace(NOT_LATIN_1, (character) => {
    const offset = WINDOWS_1252.indexOf(character);
    if (offset >= 0) return String.fromCharCode(0x80 + offset);
    throw new InputError(`${source}: the file's code page has no "${character}". Save it as UTF-8 and try again.`);
  });
  return Buffer.from(latin1, 'latin1');
}

/** UTF-16 has zero bytes too, but no character that is made of two. */
export function looksBinary(start: Buffer): boolean {
  return (utf16Order(start) === undefined ? start : start.toString('utf16le')).includes('\0');
}

function decodeAs(encoding: Encoding, bytes: Buffer): string {
  if (encoding === 'utf-8') return bytes.toString('utf8');
  if (encoding === 'utf-16le') return bytes.toString('utf16le');
  if (encoding === 'utf-16be') return Buffer.from(bytes).swap16().toString('utf16le');
  return bytes.toString('latin1').replace(/[\x80-\x9f]/g, (byte) => WINDOWS_1252.charAt(byte.charCodeAt(0) - 0x80));
}

/** By the byte-order mark or, without one, by the zero half of an ASCII first character. */
function utf16Order([first, second]: Buffer): 'utf-16le' | 'utf-16be' | undefined {
  if (first === undefined || second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

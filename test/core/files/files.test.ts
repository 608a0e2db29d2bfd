import assert from 'node:assert/strict';
import { truncateSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import t from 'tap';
import { findConfigFile, readConfigFile } from '../../../core/files/config-file';
import { decodeText, encodeText } from '../../../core/files/encoding';
import { parseJsonFile } from '../../../core/files/json-file';
import { positionsIn } from '../../../core/files/lines';
import { relativePath } from '../../../core/files/text-file';
import { InputError } from '../../../core/input-error';
import { holds } from '../../support/names';
import { tempProject } from '../../support/project';

const CONFIG = '{\n  "root": "acme",\n  "allowAttributes": ["région"]\n}\n';
const utf16be = (text) => Buffer.from(text, 'utf16le').swap16();

t.test('a configuration reads the same however it was saved, and its bytes can be written again', async (t) => {
  for (const [form, bytes] of Object.entries({
    'UTF-8': Buffer.from(CONFIG),
    'UTF-8 with a BOM': Buffer.from(`\ufeff${CONFIG}`),
    CRLF: Buffer.from(CONFIG.replaceAll('\n', '\r\n')),
    'UTF-16LE': Buffer.from(`\ufeff${CONFIG}`, 'utf16le'),
    'UTF-16BE': utf16be(`\ufeff${CONFIG}`),
    'UTF-16LE without a BOM': Buffer.from(CONFIG, 'utf16le'),
    'UTF-16BE without a BOM': utf16be(CONFIG),
    'Windows-1252': Buffer.from(CONFIG, 'latin1'),
  })) {
    const { dir } = tempProject(t, { 'es-metrics.config.json': bytes });
    t.has(readConfigFile(join(dir, 'es-metrics.config.json')), { root: 'acme', allowAttributes: ['région'] }, form);
    t.same(encodeText(decodeText(bytes, 'file'), 'file'), bytes, form);
  }
});

t.test('any bytes are either refused or given back unchanged', async (t) => {
  const mark = fc.constantFrom([], [0xef, 0xbb, 0xbf], [0xff, 0xfe], [0xfe, 0xff]);
  const property = fc.property(mark, fc.uint8Array(), (start, rest) => {
    const bytes = Buffer.from([...start, ...rest]);
    try {
      assert.deepEqual(encodeText(decodeText(bytes, 'file'), 'file'), bytes);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
    }
  });
  holds(t, property);
});

t.test("a code page's own characters are read, and one that it lacks is not written", async (t) => {
  const decoded = decodeText(Buffer.from([0x80, 0x20, 0x93, 0xe9, 0x94]), 'a.ts');
  t.same(decoded, { text: '€ “é”', encoding: 'windows-1252', bom: false });
  t.throws(() => encodeText({ ...decoded, text: '→' }, 'a.ts'), /a\.ts: the file's code page has no "→"/);
});

t.test('a file that cannot be read is named, with the cause', async (t) => {
  for (const [content, message] of [
    [' \n', /json: the file is empty/],
    ['{\r\n  "root": "acme",\r\n}', /json:3:1: a comma stands before this closing bracket/],
    ['{\n  // ours\n}', /json:2:3: JSON has no comments\. The file must be plain JSON/],
    ['{ “root”: 1 }', /json:1:3: a string needs straight double quotes/],
    ['```json\n{}\n```', /json:1:1: this is the code fence of a Markdown page/],
    ["{ 'root': 1 }", /json:1:3: /],
    ['['.repeat(100_000), /json:.*The file must be plain JSON/],
    ['{ "root": 1 }', /json: root must be a string/],
    [Buffer.from([0xff, 0xfe, 0x7b]), /json: the file is UTF-16 but ends in half a character/],
    [Buffer.from([0xef, 0xbb, 0xbf, 0xe9]), /json: the file is marked as UTF-8 but holds other bytes/],
    [Buffer.from([0xff, 0xfe, 0, 0, 0x7b, 0, 0, 0]), /json: the file is binary or UTF-32/],
  ]) {
    const { dir } = tempProject(t, { 'es-metrics.config.json': content });
    t.throws(() => readConfigFile(join(dir, 'es-metrics.config.json')), { name: 'InputError', message });
  }
});

t.test('a missing file, a folder and a file over the limit are refused', async (t) => {
  const { dir } = tempProject(t, { 'big.json': '' });
  truncateSync(join(dir, 'big.json'), 4 * 1024 * 1024 + 1);
  t.throws(() => readConfigFile(join(dir, 'none.json')), /none\.json: there is no such file or folder/);
  t.throws(() => readConfigFile(dir), /this is a folder, not a file/);
  t.throws(() => readConfigFile(join(dir, 'big.json')), /big\.json: the file is over the limit of 4 MiB/);
});

t.test('the nearest configuration at or above a folder is found', async (t) => {
  const { dir } = tempProject(t, {
    'repo/es-metrics.config.json': '{}',
    'repo/shop/es-metrics.config.json': '{}',
    'repo/docs/es-metrics.config.json/folder.txt': '',
    'repo/README.md': '',
  });
  const found = (folder) => relativePath(findConfigFile(join(dir, folder)), dir);
  t.equal(found('repo/shop'), 'repo/shop/es-metrics.config.json');
  t.equal(found('repo/shop/src/deep'), 'repo/shop/es-metrics.config.json');
  t.equal(found('repo/docs'), 'repo/es-metrics.config.json', 'a folder of that name is passed over');
  t.equal(found('repo/README.md/block'), 'repo/es-metrics.config.json', 'as is a path that leads through a file');
  t.equal(findConfigFile(dir), undefined);
});

t.test('LF, CRLF and CR each end one line', async (t) => {
  const text = 'a\nb\r\nc\r de';
  const positions = [...'abcde'].map((letter) => Object.values(positionsIn(text)(text.indexOf(letter))).join(':'));
  t.same(positions, ['1:1', '2:1', '3:1', '4:2', '4:3']);
});

t.test('JSON that a double-byte code page has broken names that as the likely cause', async (t) => {
  const file = { path: 'a.json', ...decodeText(Buffer.from('{ "name": "\x95\x5c" }', 'latin1'), 'a.json') };
  t.throws(() => parseJsonFile(file), /legacy code page may be the cause/);
});

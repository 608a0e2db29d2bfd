import type { Parser } from './parsers';
import type { Sources } from './sources';

/** The options of Node's TLS, each with the setting that names its file. */
const SETTINGS = { ca: 'certificate', cert: 'clientCertificate', key: 'clientKey' } as const;

export type Certificates = Partial<Record<keyof typeof SETTINGS, string>>;

const isPem = (text: string): boolean => text.includes('-----BEGIN ') && text.includes('-----END ');

/** Secret, because the variable may hold a key in place of its path. */
const pemFile: Parser<{ path: string; text: string }> = {
  expected: 'the path of a readable PEM file',
  isSecret: true,
  parse(given) {
    const path = process.getBuiltinModule('node:path').resolve(String(given));
    const text = process.getBuiltinModule('node:fs').readFileSync(path, 'utf8');
    return isPem(text) ? { path, text } : undefined;
  },
};

/** Gives a function that reads the files anew. One that is missing or half written keeps its last contents. */
export function certificateReader(sources: Sources): () => Promise<Certificates> {
  const files = Object.entries(SETTINGS).flatMap(([option, setting]) => {
    const file = sources.variable(setting, pemFile);
    return file === undefined ? [] : [{ option, ...file }];
  });
  return async () => {
    for (const file of files) {
      const { readFile } = process.getBuiltinModule('node:fs/promises');
      const text = await readFile(file.path, 'utf8').catch(() => '');
      if (isPem(text)) file.text = text;
    }
    return Object.fromEntries(files.map(({ option, text }) => [option, text]));
  };
}

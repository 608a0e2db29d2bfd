import { unitMeantBy } from '../convention/units';
import { singularOf } from '../naming/plurality';

const PREFIXES = 'Y Z E P T G M k h da d c m u n p f a z y Ki Mi Gi Ti'.split(' ');

/** UCUM's units that take a prefix, in its case-sensitive codes. */
const METRIC = new Set(
  `m s g rad K C cd mol sr Hz N Pa J W A V F Ohm S Wb Cel T H lm lx Bq Gy Sv l L ar t bar u eV pc gf Gal dyn erg P Bi St
  Mx G Oe Gb sb Lmb ph Ci R RAD REM cal cal_m cal_IT cal_th eq osm g% kat U Np B st mho bit By Bd tex`.split(/\s+/),
);

/** UCUM's units that take no prefix. */
const NON_METRIC = new Set(
  `% 10* 10^ gon deg ' '' min h d a_t a_j a_g a wk mo_s mo_j mo_g mo AU atm Ky Ao b att circ sph bit_s den`.split(' '),
);

const ANNOTATION = /\{[!-z|~]*\}/y;
const SYMBOL = /(?:10[*^]|(?:[A-Za-z%'_]|\[[!-Z\\^-z|~]+\])+)/y;
const EXPONENT = /[+-]?\d+/y;
const FACTOR = /\d+(?![*^\d])/y;

/** Whether a text follows UCUM's grammar and names its units. A unit in square brackets is taken on trust. */
export function isUcum(unit: string): boolean {
  let position = unit.startsWith('/') ? 1 : 0;
  const take = (pattern: RegExp): string | undefined => {
    pattern.lastIndex = position;
    const text = pattern.exec(unit)?.[0];
    position += text?.length ?? 0;
    return text;
  };
  const takeComponent = (): boolean => {
    if (take(ANNOTATION) !== undefined) return true;
    if (take(FACTOR) === undefined) {
      if (!isSymbol(take(SYMBOL) ?? '')) return false;
      take(EXPONENT);
    }
    take(ANNOTATION);
    return true;
  };

  let depth = 0;
  do {
    depth += take(/\(+/y)?.length ?? 0;
    if (!takeComponent()) return false;
    depth -= take(/\)+/y)?.length ?? 0;
  } while (depth >= 0 && take(/[./]/y) !== undefined);
  return depth === 0 && position === unit.length;
}

function isSymbol(symbol: string): boolean {
  if (METRIC.has(symbol) || NON_METRIC.has(symbol) || symbol.includes('[')) return true;
  return PREFIXES.some((prefix) => symbol.startsWith(prefix) && METRIC.has(symbol.slice(prefix.length)));
}

/** `B` and `MB` are valid UCUM, but there they mean bel and megabel, and `b` means barn. */
export function isMistakenForBytes(unit: string): boolean {
  return /^(?:b|(?:[kMGT]|[KMGT]i)?B)(?:\/|$)/.test(unit);
}

/** The UCUM code that a text most likely means, if there is one. */
export function suggestUnit(unit: string): string | undefined {
  const code = unit
    .trim()
    .split(/\s*\/\s*| per /)
    .map(codeOfWord)
    .join('/');
  return isUcum(code) ? code : undefined;
}

function codeOfWord(word: string): string {
  if (isUcum(word) && !isMistakenForBytes(word)) return word;
  const lower = word.toLowerCase();
  const known = unitMeantBy(lower);
  if (known !== undefined) return known;
  // What is counted goes in braces, in the singular.
  const words = lower.replace(/^\{(.*)\}$/, '$1').split(/[ _-]/);
  const last = words.pop() ?? '';
  return /^[a-z]{3,}$/.test(last) ? `{${[...words, singularOf(last) ?? last].join('_')}}` : word;
}

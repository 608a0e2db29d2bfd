// Writes, changes and removes the calls of `acceptOldKeys`.

import { ts } from '../../core/analysis/source/compiler';
import { groupBy, getOrInsert } from '../../core/collections';
import type { Edit } from '../../core/files/edits';
import type { Flow } from '../../core/analysis/flow/flow';
import { entryNameOf, type KeyTable, readTable, writtenTable } from '../../core/analysis/scan/adapters';
import type { MetricDeclaration } from '../../core/analysis/scan/metric-declaration';
import { ADAPTER, type Call, isAdapter, outermost } from '../../core/analysis/source/syntax';
import type { CodeEdits } from './code-edits';
import { addImport } from './imports';
import type { Placement } from './placement';
import { insert, lineBreakBefore, propertyName, replace, stringLiteral } from './tokens';
import { removeUnused } from './unused';

const IMPORTED = new RegExp(`[{,]\\s*${ADAPTER.name}\\s*[,}]`);

interface AdapterCall {
  /** The adapter that is there already. */
  readonly call: Call | undefined;
  readonly table: KeyTable;
}

/** Gathers what the tables of `acceptOldKeys` should say, and then adds, rewrites and removes those calls. */
export class AdapterEdits {
  /** By the expression that is wrapped. */
  readonly #wrappings = new Map<ts.Node, AdapterCall>();

  constructor(
    private readonly flow: Flow,
    private readonly mayEdit: (node: ts.Node) => boolean,
  ) {}

  /** Follows a metric to its new name. */
  rename(declared: MetricDeclaration, name: string): void {
    for (const { call, entry } of declared.adapters) {
      const table = entry === '' ? undefined : this.#existing(call)?.table;
      const keys = table?.get(entry);
      table?.delete(entry);
      if (keys !== undefined) table?.set(entryNameOf(declared, name), keys);
    }
  }

  /** `name` is the metric's after this run. */
  add(declared: MetricDeclaration, name: string, { targets, byName }: Placement, old: string, key: string): void {
    for (const target of targets) {
      const { parent } = outermost(target);
      const around = isAdapter(parent) ? this.#existing(parent) : undefined;
      const { table } = around ?? getOrInsert(this.#wrappings, target, () => ({ call: undefined, table: new Map() }));
      getOrInsert(table, byName ? entryNameOf(declared, name) : '', () => new Map()).set(old, key);
    }
  }

  remove(declared: MetricDeclaration, name: string, old: string): void {
    for (const { call, entry } of declared.adapters) {
      this.#existing(call)
        ?.table.get(entry && entryNameOf(declared, name))
        ?.delete(old);
    }
  }

  /** Returns the files that import the adapter from now on. */
  writeTo(edits: CodeEdits): ts.SourceFile[] {
    const importers: ts.SourceFile[] = [];
    for (const [tree, all] of groupBy([...this.#wrappings], ([target]) => target.getSourceFile())) {
      const adds = all.some(([, { call }]) => call === undefined);
      if (adds && !IMPORTED.test(tree.text)) {
        edits.add(tree, [addImport(tree, ADAPTER.name, ADAPTER.module)]);
        importers.push(tree);
      }
      for (const [target, wrapping] of all) edits.add(tree, editsFor(target, wrapping));
      const gone = all.flatMap(([, { call, table }]) => (call && isEmpty(table) && !adds ? [call.expression] : []));
      for (const removal of removeUnused(gone, this.flow)) edits.add(removal.tree, removal.edits);
    }
    return importers;
  }

  #existing(call: Call): AdapterCall | undefined {
    const literal = writtenTable(call);
    const target = call.arguments?.[0];
    if (literal === undefined || target === undefined || !this.mayEdit(call)) return undefined;
    return getOrInsert(this.#wrappings, target, () => ({ call, table: readTable(literal) }));
  }
}

function editsFor(target: ts.Node, { call, table }: AdapterCall): Edit[] {
  const text = print(table, call ?? target);
  if (call === undefined) {
    return [insert(target.getStart(), `${ADAPTER.name}(`), insert(target.end, `, ${text})${chainAfter(target)}`)];
  }
  if (isEmpty(table)) {
    return [
      { start: call.getStart(), end: target.getStart(), text: '' },
      { start: target.end, end: call.end, text: '' },
    ];
  }
  const literal = writtenTable(call);
  return literal === undefined || print(readTable(literal), call) === text ? [] : [replace(literal, text)];
}

/** Wrapping the start of `a?.b.c()` ends that chain, so the rest needs a `?.` of its own. */
function chainAfter(target: ts.Node): string {
  const { parent } = target;
  const isCut = ts.isOptionalChain(target) && ts.isPropertyAccessExpression(parent) && !parent.questionDotToken;
  return isCut && parent.getSourceFile().text.charAt(target.end) === '.' ? '?' : '';
}

function isEmpty(table: KeyTable): boolean {
  return [...table.values()].every(({ size }) => size === 0);
}

function print(table: KeyTable, near: ts.Node): string {
  const pairs = (keys: ReadonlyMap<string, string>): string[] =>
    [...keys].map(([old, key]) => `${propertyName(old, near)}: ${stringLiteral(key, near)}`);
  const members = [...table].flatMap(([name, keys]) => {
    if (name === '' || keys.size === 0) return pairs(keys);
    return [`${propertyName(name, near)}: { ${pairs(keys).join(', ')} }`];
  });
  if (members.length === 1 || members.length === table.get('')?.size) return `{ ${members.join(', ')} }`;
  const lineBreak = lineBreakBefore(near);
  const step = lineBreak.endsWith('\t') ? '\t' : '  ';
  return `{${members.map((member) => `${lineBreak}${step}${member},`).join('')}${lineBreak}}`;
}

// The editor suggestion that renames a key. It is offered only if this file shows every place that must change.

import type { TSESTree } from '@typescript-eslint/utils';
import { compareText, groupBy, getOrInsert, unique } from '../../core/collections';
import { plainName } from '../../core/convention/prefix';
import { suggestAttributeName } from '../../core/naming/attribute';
import type { KeyedMetric } from '../../core/naming/key-groups';
import { chooseKeys, isOldKey, type NewKey } from '../../core/naming/keys';
import { LIBRARIES } from '../../core/libraries/table';
import { conventionOf } from '../metrics/out-of-sight';
import type { AttributeMention, FileMetrics, TracedInstrument } from '../metrics/model';
import { destinationsOf, flowsOnlyTo } from '../tracing/destinations';
import { calledName, contains, isCall, isLocal, isString, type EsNode } from '../tracing/nodes';
import type { Tracer } from '../tracing/model';
import { allOrNone, contentOf, type RangeEdit, editableText, MAX_MENTIONS, replaceContent } from './edits';

const chosen = new WeakMap<FileMetrics, ReadonlyMap<string, ReadonlyMap<string, NewKey>>>();

/** The key that a migration would give, if this file held all the metrics of the project. */
export function newKeyFor(file: FileMetrics, attribute: AttributeMention): string {
  const { key, node, instrument } = attribute;
  const byMetric = getOrInsert(chosen, file, () => chooseKeysIn(file));
  const convention = instrument.declaration ? conventionOf(file, instrument.declaration) : file.convention;
  // Inside a helper the instrument has no one name, but the calls of the helper share the text of its keys.
  const sharing = [attribute, ...(file.attributesByNode.get(node) ?? [])];
  const [planned] = sharing.flatMap(({ instrument: { name = '' } }) => byMetric.get(name)?.get(key) ?? []);
  const isTaken = (candidate: string): boolean => hasKey(instrument, candidate);
  return planned?.key ?? suggestAttributeName(key, { convention, isTaken });
}

function chooseKeysIn(file: FileMetrics): Map<string, ReadonlyMap<string, NewKey>> {
  const { metricsByName } = file;
  const attributes = groupBy(file.attributes, ({ instrument }) => instrument.name);
  const names = unique([...metricsByName.keys(), ...attributes.keys()]).filter((name) => name !== undefined);

  const metrics = names.sort(compareText).map((name): KeyedMetric => {
    const [declared] = metricsByName.get(name) ?? [];
    const convention = declared ? conventionOf(file, declared, name) : file.convention;
    const keysAs = (isLegacy: boolean): string[] =>
      unique((attributes.get(name) ?? []).filter(({ role }) => (role === 'legacy') === isLegacy).map(({ key }) => key));
    const keys = keysAs(false).sort();
    return {
      name,
      plain: declared
        ? plainName({ prefixed: false, ...declared.name, name, spelling: declared.spelling, convention })
        : name,
      convention,
      keys,
      oldKeys: keys.filter((key) => isOldKey(key, convention)),
      legacyKeys: keysAs(true),
    };
  });
  const ties = [...file.attributesByNode.values()].map((sharing) => ({
    key: sharing[0]?.key,
    metrics: sharing.flatMap(({ instrument }) => instrument.name ?? []),
  }));
  return new Map([...chooseKeys(metrics, ties)].map(([{ name }, keys]) => [name, keys]));
}

function hasKey({ attributes }: TracedInstrument, key: string): boolean {
  return attributes.some((attribute) => attribute.key === key);
}

/**
 * The edits that rename a key at its declaration and at every use, or `undefined` where that cannot be proved safe.
 * Instruments that share the reported text, as in a common `labelNames` array, change together.
 */
export function renameAttribute(file: FileMetrics, attribute: AttributeMention, key: string): RangeEdit[] | undefined {
  const sharing = file.attributesByNode.get(attribute.node) ?? [attribute];
  const instruments = [...new Set(sharing.map(({ instrument }) => instrument))];
  const mentions = instruments
    .flatMap((instrument) => instrument.attributes)
    .filter((mention) => mention.key === attribute.key && mention.role !== 'positional' && mention.role !== 'legacy');
  if (mentions.length > MAX_MENTIONS) return undefined;
  if (!instruments.every((instrument) => !hasKey(instrument, key) && canChange(file, instrument))) return undefined;

  const sinks = new Set(instruments.flatMap((instrument) => [...instrument.sinks]));
  return allOrNone(mentions.map((mention) => respell(file.tracer, mention, key, sinks)));
}

/** If keys are declared or typed, a use that keeps the old key would fail, so the file must show every use. */
function canChange({ tracer, lookups }: FileMetrics, instrument: TracedInstrument): boolean {
  const { declaration, library, attributes, name, open } = instrument;
  if (declaration === undefined || !isLocal(declaration.call)) return false;
  const { call } = declaration;
  const typeArguments = call.typeArguments?.params ?? [];
  if (!typeArguments.every(isSpelledOut)) return false;

  const isDeclared = attributes.some(({ role }) => role === 'declared' || role === 'typed');
  if (!isDeclared && !LIBRARIES[library].declaresAttributes) return true;
  if (open || lookups.some(({ text, returnsInstrument }) => returnsInstrument && text === name)) return false;
  return destinationsOf(tracer, call).every((use) => staysInSight(use, instrument));
}

function isSpelledOut(type: TSESTree.TypeNode): boolean {
  if (type.type === 'TSUnionType') return type.types.every(isSpelledOut);
  if (type.type === 'TSTypeLiteral') return type.members.every((member) => !('computed' in member && member.computed));
  return type.type === 'TSLiteralType' || type.type === 'TSStringKeyword';
}

function staysInSight(use: EsNode, { library }: TracedInstrument): boolean {
  const parent = use.parent as EsNode;
  const { keepers = [], members } = LIBRARIES[library];
  // The attributes of `result.observe(instrument, …)` are read like those of any recording.
  if (isCall(parent)) return [...keepers, 'observe'].includes(calledName(parent) ?? '');
  if (parent.type !== 'MemberExpression' || parent.computed) return false;
  const call = parent.parent;
  // prom-client's `get` gives the labels back, to code that may read them by their old keys.
  return isCall(call) && call.callee === parent && calledName(call) !== members.series?.method;
}

function respell(
  tracer: Tracer,
  mention: AttributeMention,
  key: string,
  sinks: ReadonlySet<EsNode>,
): RangeEdit | undefined {
  const { spelledBy, role, instrument } = mention;
  if (spelledBy === undefined || !isLocal(spelledBy)) return undefined;
  if (role === 'typed') {
    const call = instrument.declaration?.call;
    return call && contains(call, spelledBy) ? respellName(spelledBy, key) : undefined;
  }
  if (spelledBy.type === 'Property') {
    if (!flowsOnlyTo(tracer, spelledBy.parent, sinks)) return undefined;
    const { range } = spelledBy.key;
    return spelledBy.shorthand ? { range, text: `${asName(key)}: ${mention.key}` } : respellName(spelledBy.key, key);
  }
  // A StatsD tag goes on after its key.
  const written = editableText(tracer, spelledBy, sinks);
  if (written === undefined || !contentOf(written).startsWith(mention.key)) return undefined;
  const start = written.range[0] + 1;
  return replaceContent(written, key) && { range: [start, start + mention.key.length], text: key };
}

function respellName(name: EsNode, key: string): RangeEdit | undefined {
  return isString(name) ? replaceContent(name, key) : { range: name.range, text: asName(key) };
}

function asName(key: string): string {
  return /^[a-z_]\w*$/i.test(key) ? key : JSON.stringify(key);
}

// The editor suggestion that renames a metric, and moves a unit from its name to its `unit` or its `help`.

import { getOrInsert } from '../../core/collections';
import { type SuggestedMetric, suggestDeclaredName } from '../../core/naming/metric';
import { instrumentDifference } from '../../core/convention/definition';
import { unitInWords } from '../../core/convention/units';
import type { FileMetrics, TracedMetric, StaticName } from '../metrics/model';
import { rootedName } from '../metrics/out-of-sight';
import { isAbsentAt, textAt, valuesAt } from '../metrics/places';
import { contains, isLocal, isString, localOr, type EsNode } from '../tracing/nodes';
import type { Tracer } from '../tracing/model';
import {
  allOrNone,
  contentOf,
  type RangeEdit,
  editableText,
  MAX_MENTIONS,
  replaceContent,
  spliceContent,
} from './edits';

export interface MetricRename extends SuggestedMetric {
  /** Absent where the file cannot be changed safely. */
  readonly edits?: readonly RangeEdit[];
}

/** The rules report the same name, and a StatsD name is at many calls, so each rename is worked out once for its file. */
const renames = new WeakMap<readonly TracedMetric[], MetricRename>();

/** A good name for a metric, and the edits that give it that name wherever this file mentions it. */
export function renameMetric(file: FileMetrics, metric: TracedMetric): MetricRename {
  const namesakes = file.metricsByName.get(metric.name.text) ?? [metric];
  // Namesakes that clash need different names, and the file does not show which of them a mention means.
  if (!namesakes.every((other) => other.spelling === metric.spelling && !instrumentDifference(other, metric))) {
    return suggestName(file, metric);
  }
  return getOrInsert(renames, namesakes, () => planRename(file, metric, namesakes));
}

function suggestName(file: FileMetrics, metric: TracedMetric): SuggestedMetric {
  const { tracer, metricsByName, validNames } = file;
  const { call, shape, kind, name } = metric;
  const isTaken = (candidate: string): boolean => {
    const nesting = validNames.nesting(candidate);
    return metricsByName.has(candidate) || (nesting !== undefined && nesting.other !== name.text);
  };
  const [unit, description] = [shape.unit, shape.description].map((place) => textAt(tracer, call, place));
  return suggestDeclaredName({ ...rootedName(file, metric), kind, unit, description, isTaken });
}

function planRename(file: FileMetrics, metric: TracedMetric, namesakes: readonly TracedMetric[]): MetricRename {
  const { tracer } = file;
  const old = metric.name.text;
  const suggested = suggestName(file, metric);
  const { name, unit } = suggested;
  // Other files ask for a NestJS provider by its name.
  if (namesakes.some(({ shape }) => shape.isProvider)) return suggested;

  const mentions = [...namesakes.map((other) => other.name), ...file.lookups.filter(({ text }) => text === old)];
  if (mentions.length > MAX_MENTIONS || isMentionedOtherwise(tracer, old, mentions)) return suggested;
  const sinks = new Set(mentions.map(({ sink }) => sink));
  const edits = mentions.map((mention) => respell(tracer, mention, name, sinks));
  const unitEdits = unit === undefined ? [] : namesakes.flatMap((other) => stateUnit(tracer, other, unit) ?? []);
  return { ...suggested, edits: allOrNone([...edits, ...unitEdits]) };
}

/** Whether the name is also passed to another call or compared, as in `registry.value('orders')`. A rename would break that. */
function isMentionedOtherwise(tracer: Tracer, name: string, mentions: readonly StaticName[]): boolean {
  const known = new Set<EsNode>(mentions.map(({ tail }) => tail.node));
  const others = tracer.index.stringsEqualTo(name).filter((string) => !known.has(string));
  return others.some(({ parent }) => parent.type === 'CallExpression' || parent.type === 'BinaryExpression');
}

/** Only the last piece of a name is edited, so the pieces before it must stay, and no helper may add one after it. */
function respell(
  tracer: Tracer,
  { text, tail }: StaticName,
  name: string,
  sinks: ReadonlySet<EsNode>,
): RangeEdit | undefined {
  const head = text.slice(0, text.length - tail.text.length);
  const written =
    name.startsWith(head) && text.endsWith(tail.text) ? editableText(tracer, tail.node, sinks) : undefined;
  return written && replaceContent(written, name.slice(head.length));
}

/** Puts a unit that leaves the name where the library keeps it, if that place is free and serves this metric alone. */
function stateUnit(tracer: Tracer, metric: TracedMetric, unit: string): RangeEdit | undefined {
  const { call, shape, name } = metric;
  // A helper function's call serves other names too.
  if (name.use !== name.sink || tracer.sources(name.sink).length > 1) return undefined;
  const place = shape.unit ?? shape.description;
  const [given] = valuesAt(tracer, call, place);
  const written =
    given && isLocal(given) && contains(call, given) ? editableText(tracer, given, new Set([given])) : undefined;

  if (shape.unit === undefined) {
    const [help, words] = [written ? contentOf(written) : '', unitInWords(unit)];
    if (written === undefined || help.trim() === '' || help.toLowerCase().includes(words)) return undefined;
    const sentence = help.replace(/\.$/, '');
    return spliceContent(written, sentence.length, ` (${words})${help.slice(sentence.length)}`);
  }
  if (written !== undefined) return contentOf(written) === '' ? replaceContent(written, unit) : undefined;
  return given === undefined && isAbsentAt(tracer, call, shape.unit) ? addUnitOption(tracer, metric, unit) : undefined;
}

function addUnitOption(tracer: Tracer, { call, shape, name }: TracedMetric, unit: string): RangeEdit | undefined {
  if (shape.unit?.property === undefined || !/^[a-z]\w*$/i.test(shape.unit.property)) return undefined;
  const tail = localOr(name.tail.node, call);
  const mark = isString(tail) ? tail.raw.charAt(0) : "'";
  const option = `${shape.unit.property}: ${mark}${unit}${mark}`;
  const options = call.arguments[shape.unit.argument];
  if (options === undefined) {
    const previous = call.arguments[shape.unit.argument - 1];
    return previous && !tracer.index.isParenthesised(previous) ? insertAfter(previous, `, { ${option} }`) : undefined;
  }
  if (options.type !== 'ObjectExpression') return undefined;
  const last = options.properties.at(-1);
  const inside = options.range[0] + 1;
  return last ? insertAfter(last, `, ${option}`) : { range: [inside, inside], text: ` ${option} ` };
}

function insertAfter({ range: [, end] }: EsNode, text: string): RangeEdit {
  return { range: [end, end], text };
}

import { createRequire } from 'node:module';
import { compareText } from '../core/collections';
import { METRIC_RULES } from '../core/rules';
import type { MetricRule } from '../core/rules/model';
import { configurationFingerprint } from './configuration';
import { toEslintRule } from './rule';

// These types spell out what ESLint expects, so that the declarations need neither ESLint nor typescript-eslint.
interface Rule {
  meta: {
    type: 'problem' | 'suggestion' | 'layout';
    docs?: { description: string; recommended: boolean };
    hasSuggestions?: boolean;
    messages: Record<string, string>;
    schema: [];
  };
  create(context: unknown): Record<string, () => void>;
}

interface SharedConfig {
  rules: Record<string, 'error'>;
  settings: Record<string, unknown>;
}

interface FlatConfig extends SharedConfig {
  name: string;
  plugins: Record<string, Pick<Plugin, 'meta' | 'rules'>>;
}

interface LegacyConfig extends SharedConfig {
  plugins: string[];
}

interface Plugin {
  meta: typeof meta;
  rules: typeof rules;
  configs: typeof configs;
}

const NAMESPACE = 'es-metrics';

const { version } = createRequire(__filename)('es-metrics/package.json') as { version: string };

export const meta = { name: 'es-metrics', namespace: NAMESPACE, version };

export const rules = forEslint(METRIC_RULES);

// ESLint refuses two different objects under one name, so `require`, a default import and the configs share this one.
const plugin = module.exports as Plugin;

// `eslint --cache` forgets its results when the JSON of the settings changes. No other run pays for the fingerprint.
const settings = { [NAMESPACE]: { configuration: { toJSON: () => configurationFingerprint(process.cwd()) } } };

export const configs: Record<'recommended' | 'strict', FlatConfig> &
  Record<'legacy-recommended' | 'legacy-strict', LegacyConfig> = {
  recommended: { name: `${NAMESPACE}/recommended`, plugins: { [NAMESPACE]: plugin }, ...shared('recommended') },
  strict: { name: `${NAMESPACE}/strict`, plugins: { [NAMESPACE]: plugin }, ...shared('strict') },
  'legacy-recommended': { plugins: [NAMESPACE], ...shared('recommended') },
  'legacy-strict': { plugins: [NAMESPACE], ...shared('strict') },
};

// Node.js gives the module itself as the default import, and compiled code asks for this property. Declared in the
// types, it would tell TypeScript that Node.js gives something else.
Object.assign(plugin, { default: plugin });

/** A mapped type keeps the rules in their order in the declarations, where a union's order varies between builds. */
function forEslint<Rules extends Record<string, MetricRule>>(all: Rules): { [Name in keyof Rules]: Rule } {
  const entries = Object.entries(all).sort(([a], [b]) => compareText(a, b));
  const converted = entries.map(([name, rule]) => [name, toEslintRule(rule)]);
  return Object.fromEntries(converted) as { [Name in keyof Rules]: Rule };
}

function shared(level: 'recommended' | 'strict'): SharedConfig {
  const chosen = Object.entries(rules).filter(([, rule]) => level === 'strict' || rule.meta.docs?.recommended);
  return { rules: Object.fromEntries(chosen.map(([name]) => [`${NAMESPACE}/${name}`, 'error'])), settings };
}

import assert from 'node:assert/strict';
import { suffixAdvice, unitAdvice } from '../../core/convention/advice';
import { checkAttributeName } from '../../core/convention/attribute-name';
import { checkMetricName } from '../../core/convention/metric-name';

/** The declarations as they are once the plan has been applied. */
export function applied(plan, metrics) {
  const renames = new Map(plan.renames.map((rename) => [`${rename.spelling} ${rename.from}`, rename]));
  return metrics.map((metric) => {
    const { to = metric.name, unit = '', attributes = {} } = renames.get(`${metric.spelling} ${metric.name}`) ?? {};
    const newKeys = new Map(Object.entries(attributes));
    const renamed = metric.attributes.map((old) => ({ ...old, key: newKeys.get(old.key) ?? old.key }));
    return { ...metric, name: to, unit: metric.unit || unit, attributes: renamed };
  });
}

/** Throws unless every name and key ends up valid, and no new one merges or nests. Each name is declared once. */
export function assertSound(plan, metrics) {
  const after = applied(plan, metrics);
  const inPrometheus = after.map(({ name }) => name.replaceAll('.', '_'));
  for (const [index, { name, kind, unit, spelling, convention, attributes }] of after.entries()) {
    const keys = attributes.map(({ key }) => key);
    assert.equal(checkMetricName(name, convention, spelling).status, 'valid', name);
    for (const key of keys) assert.equal(checkAttributeName(key, convention).status, 'valid', key);
    assert.equal(new Set(keys).size, keys.length, `keys merge on ${name}`);

    const old = metrics[index].name;
    assert.equal(name === old, checkMetricName(old, convention, spelling).status === 'valid', old);
    if (name === old) continue;
    assert.equal(suffixAdvice(name, kind, spelling) ?? unitAdvice(name, convention.root, unit), undefined);
    assert.equal(
      inPrometheus.indexOf(inPrometheus[index]),
      inPrometheus.lastIndexOf(inPrometheus[index]),
      `${name} merges`,
    );
    assert.ok(
      !after.some((other) => other.name.startsWith(`${name}.`) || name.startsWith(`${other.name}.`)),
      `${name} nests`,
    );
  }
}

import type { Analysis } from './analysis';
import { within } from './text';

/** Marks the metrics that only tests declare. One whose name has a piece in other code changes with that code. */
export function markFixtures({ metrics, project }: Analysis): void {
  const inTests = new Set(metrics.filter(({ place }) => project.isInTest(place)));
  const real = new Set(metrics.flatMap((metric) => (inTests.has(metric) ? [] : (metric.name?.value ?? []))));
  for (const metric of inTests) {
    const { name, keys } = metric;
    const isOwn = !name || (!real.has(name.value) && within(name.text).every(({ node }) => project.isInTest(node)));
    if (!isOwn) continue;
    metric.isFixture = true;
    // A key that a helper adds to all its metrics must not stay for the sake of this one.
    keys.splice(0, keys.length, ...keys.filter(({ node }) => project.isInTest(node)));
  }
}

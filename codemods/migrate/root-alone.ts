import { separatorOf } from '../../convention/metric-name';
import { spelledAroundPrefix, withoutPrefix } from '../../convention/prefix';
import type { Outcome } from '../rewrite';
import { CAUSES, type Hindrance } from '../rewrite/causes';
import type { MetricMoves } from './moves';

/**
 * Names that share a prefix in the code can only take the root together, so one that is blocked holds back the rest.
 * Gives each such name the root and nothing else, which needs no edit but the one to the prefix.
 */
export function withRootAlone(all: readonly MetricMoves[], { blocked }: Outcome): Map<MetricMoves, string> {
  const isShared = ({ reason }: Hindrance): boolean => reason === CAUSES.sharedCode.reason;
  const hindrancesOf = ({ metric }: MetricMoves): readonly Hindrance[] => blocked.get(metric.name) ?? [];
  const disputed = new Set(
    all
      .flatMap(hindrancesOf)
      .filter(isShared)
      .map(({ node }) => node),
  );

  const culprits = all.filter((moves) => {
    const { name } = moves.metric;
    const isToBlame = name.hindrances.length === 0 && !hindrancesOf(moves).every(isShared);
    return isToBlame && name.nodes.some((node) => disputed.has(node));
  });
  return new Map(
    culprits.map((moves) => {
      const { scanned } = moves;
      const { root } = scanned.convention;
      const rooted = root + separatorOf(scanned.spelling) + withoutPrefix(scanned);
      return [moves, spelledAroundPrefix(rooted, scanned)];
    }),
  );
}

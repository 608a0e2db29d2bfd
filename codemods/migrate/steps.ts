// Decides how far `--step duplicate`, `switch` and `remove` take each name and key.

import { isDeniedAttribute } from '../../core/convention/attribute-name';
import type { Step } from '../model';
import type { Cause } from '../rewrite/causes';
import { canTakeSecondKey } from '../rewrite/key-edits';
import { canTakeLegacy } from '../rewrite/legacy-edits';
import type { MetricMoves, Move, Stage } from './moves';

const SWITCH_FIRST = 'Run "--step switch" first';

/** Where a step takes a move and, if that is not as far as a user would expect, why. */
export interface Aim {
  readonly stage: Stage;
  readonly waits?: Cause;
}

/** `isUsed` says whether a dashboard depends on the old spelling. Without a step, everything changes at once. */
export function aimOf(move: Move, moves: MetricMoves, step: Step | undefined, isUsed: boolean): Aim {
  const { stage } = move;
  if (step === undefined || stage === 'new') return { stage: 'new' };
  if (step === 'switch') return { stage: stage === 'old' ? 'new' : stage };
  if (step === 'remove') {
    if (stage === 'old')
      return { stage, waits: { reason: 'the code does not send the new spelling yet', remedy: SWITCH_FIRST } };
    return isUsed
      ? { stage, waits: { reason: 'a dashboard still uses the old spelling', remedy: SWITCH_FIRST } }
      : { stage: 'new' };
  }
  if (stage === 'both' || (isUsed && canSendBoth(move, moves))) return { stage: 'both' };
  if (!isUsed) return { stage: 'new' };
  return {
    stage,
    waits: {
      reason: 'the old spelling cannot be sent beside the new one here',
      remedy: 'Code and queries change together at "--step switch"',
    },
  };
}

/** Whether old names go into this registry's `legacy` option, rather than into a second key. */
export function usesLegacy({ metric }: MetricMoves): boolean {
  return metric.declarations.every(({ library }) => library.sendsLegacyNames);
}

function canSendBoth(move: Move, moves: MetricMoves): boolean {
  const { declarations } = moves.metric;
  const isName = move === moves.name;
  if (usesLegacy(moves)) {
    // An old name is sent as it is written, without a run-time prefix.
    const isRefused = isName
      ? moves.scanned.prefixed || move.to.startsWith(`${move.from}.`)
      : isDeniedAttribute(move.from);
    return !isRefused && declarations.every(canTakeLegacy);
  }
  // A further label would start new Prometheus series, and break the queries that match on all labels.
  const isPrometheus = moves.entry.spelling === 'underscored';
  return !isName && !isPrometheus && move.target !== undefined && canTakeSecondKey(move.target);
}

import { quote } from '../../core/quote';
import { nowMs } from '../api/real-time';
import { isThenable, reasonOf } from '../api/unknown-values';
import type { InstrumentContext } from './definition';

/** What a callback has reported, not yet checked. */
export type Answer = readonly { readonly value: unknown; readonly attributes?: object | undefined }[];

/** One reader's request for a callback's answer. */
export interface AnswerRequest {
  readonly callback: Callback;
  /** Undefined if there is nothing to wait for. Never rejects. */
  readonly answered: Promise<void> | undefined;
  /** Ends the wait. Undefined if the callback has failed or has not answered. Never older than one taken before. */
  take(): Answer | undefined;
}

interface Invocation {
  readonly sinceMs: number;
  /** The call before it never answered, so this one is not waited for. */
  readonly followsHung: boolean;
  state: 'pending' | 'answered' | 'failed';
  /** A reader has stopped waiting for it. */
  isLate: boolean;
  ended?: Promise<void>;
}

/**
 * Runs one callback for all readers, one call at a time, so that its answers come in order. An answer that is too late
 * for one read stands in while the next call is pending, so a callback that is always slow still gets through.
 */
export class Callback {
  private pending: Invocation | undefined;
  private lastEnded: Invocation | undefined;
  private lastAnswer: Answer | undefined;
  private hasWarned = false;

  constructor(
    /** Rises in the order of registration. */
    readonly rank: number,
    private readonly observe: () => unknown,
    private readonly metric: string,
    private readonly context: InstrumentContext,
  ) {}

  /** A call that is pending for longer than `timeoutMs` is given up. Never throws. */
  ask(timeoutMs: number): AnswerRequest {
    const endedBefore = this.lastEnded;
    const shared = this.pending !== undefined && nowMs() - this.pending.sinceMs < timeoutMs ? this.pending : undefined;
    let call = shared ?? this.call();
    let isWaiting = true;

    const wait = async (): Promise<void> => {
      await call.ended;
      // A shared call began before this read, and may lack its latest values. A late one is too slow to repeat.
      if (shared === undefined || shared.isLate || !isWaiting) return;
      call = this.pending ?? this.call();
      await call.ended;
    };
    const take = (): Answer | undefined => {
      isWaiting = false;
      if (call.state !== 'pending') return call.state === 'answered' ? this.lastAnswer : undefined;
      call.isLate = true;
      const ended = this.lastEnded;
      if (ended?.state === 'answered' && (ended.isLate || ended !== endedBefore)) return this.lastAnswer;
      return void this.fail('did not answer in time');
    };
    return { callback: this, answered: call.state === 'pending' && !call.followsHung ? wait() : undefined, take };
  }

  fail(what: string): void {
    this.context.health.failedCallbacks++;
    this.context.onCallbackFault?.(`${quote(this.metric)}: The callback ${what}.`);
    if (this.hasWarned) return;
    this.hasWarned = true;
    this.context.log.warning(`${quote(this.metric)}: The callback ${what}. The metric is left out until it answers.`);
  }

  private call(): Invocation {
    const call: Invocation = {
      sinceMs: nowMs(),
      followsHung: this.pending !== undefined,
      state: 'pending',
      isLate: false,
    };
    if (call.followsHung) this.lastEnded = undefined;
    this.pending = call;
    const end = (state: Invocation['state']): void => {
      call.state = state;
      this.pending = undefined;
      this.lastEnded = call;
    };
    const succeed = (reported: unknown): void => {
      if (this.pending !== call) return;
      this.lastAnswer = copyOf(reported);
      end('answered');
    };
    const fail = (error: unknown): void => {
      if (this.pending !== call) return;
      end('failed');
      this.fail(`failed: ${quote(reasonOf(error))}`);
    };

    try {
      const { observe } = this;
      const reported = observe();
      if (isThenable(reported)) call.ended = Promise.resolve(reported).then(succeed).catch(fail);
      else succeed(reported);
    } catch (error) {
      fail(error);
    }
    return call;
  }
}

/** The values are taken at once, because a callback may return objects that its owner goes on changing. */
function copyOf(reported: unknown): Answer {
  return Array.from(Array.isArray(reported) ? reported : [reported], (item: unknown) => {
    if (typeof item !== 'object' || item === null) return { value: item };
    const { value, attributes } = item as Answer[number];
    return { value, attributes };
  });
}

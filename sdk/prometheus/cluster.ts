// One scrape for all processes of node:cluster. The primary keeps the totals and writes the text:
//
//   scraped worker          primary               every process
//   'scrape'        ───▶    'report'      ───▶
//                                         ◀───    'samples' …, 'end', 'reported'
//                   ◀───    'text'

import type { Cluster, Worker } from 'node:cluster';
import { getOrInsert } from '../../core/collections';
import { quote } from '../../core/quote';
import type { CleanAttributes } from '../api/attribute-value';
import { reasonOf } from '../api/unknown-values';
import { SLICE } from '../collection/source';
import { nextTurn, waitAtMost } from '../collection/waiting';
import type { Log } from '../settings/log';
import { ClusterTotals } from './cluster-totals';
import type { Family, SampledFamily } from './samples';
import { type TextFormat, textsOf, writeText } from './text';

/** Shares of a scrape's time limit. Callbacks get a half, and the text needs time to be written and to travel. */
const WAIT_FOR_REPORTS = 0.7;
const WAIT_FOR_TEXT = 0.95;

const PRIMARY_ID = 0;

/** Numbers the requests of this process. */
let lastId = 0;

/** The user's own listeners get these too, and can tell them by the key `esMetrics`. */
type ClusterMessage =
  | { readonly esMetrics: 'hello' | 'join' | 'leave' | 'end' }
  | { readonly esMetrics: 'report'; readonly id: number; readonly limitMs: number }
  /** A `SampledFamily` in V8's format and Base64, because JSON has no NaN or Infinity. */
  | { readonly esMetrics: 'samples'; readonly part: string }
  | { readonly esMetrics: 'reported'; readonly id: number }
  | { readonly esMetrics: 'scrape'; readonly id: number; readonly limitMs: number; readonly format: TextFormat }
  | { readonly esMetrics: 'text'; readonly id: number; readonly text: string };

/** Resolves when the message has left, or cannot. */
type Send = (message: ClusterMessage) => Promise<void>;

export interface ClusterParts {
  /** Gives a function that reads this process's registry and hands the result to `deliver`, one reading at a time. */
  readonly readWith: (deliver: (families: SampledFamily[]) => Promise<void>) => (limitMs: number) => Promise<void>;
  readonly resource: CleanAttributes;
  readonly log: Log;
}

/** This process's part in the cluster's scrapes. */
export interface ClusterMembership {
  scrape(limitMs: number, format: TextFormat): Promise<Buffer>;
  /** Hands the last counts to the primary, and stops listening. */
  leave(limitMs: number): Promise<void>;
}

export function joinCluster(parts: ClusterParts): ClusterMembership {
  const cluster = process.getBuiltinModule('node:cluster') as unknown as Cluster;
  return cluster.isPrimary ? new Primary(cluster, parts) : new ClusterWorker(parts);
}

/** Sends a process's samples to the primary, which may be the process itself. */
class Reporter {
  private readonly report: (limitMs: number) => Promise<void>;

  constructor(
    private readonly send: Send,
    private readonly parts: ClusterParts,
  ) {
    this.report = parts.readWith((families) => this.sendInSlices(families));
  }

  async answer(id: number, limitMs: number): Promise<void> {
    try {
      await this.report(limitMs);
    } catch (error) {
      this.parts.log.error(`The metrics of this process could not be read for a scrape: ${quote(reasonOf(error))}.`);
    }
    await this.send({ esMetrics: 'reported', id });
  }

  async leave(limitMs: number): Promise<void> {
    await waitAtMost(limitMs, undefined, this.answer(-1, limitMs));
    // It follows the report down one channel, so it need not be waited for.
    void this.send({ esMetrics: 'leave' });
  }

  private async sendInSlices(families: readonly SampledFamily[]): Promise<void> {
    const v8 = process.getBuiltinModule('node:v8');
    for (const family of families) {
      const samples = [...family.samples];
      for (let start = 0; start < samples.length; start += SLICE) {
        const part = v8.serialize({ ...family, samples: new Map(samples.slice(start, start + SLICE)) });
        await this.send({ esMetrics: 'samples', part: part.toString('base64') });
        await nextTurn();
      }
    }
    await this.send({ esMetrics: 'end' });
  }
}

class ClusterWorker implements ClusterMembership {
  private readonly send = senderTo(process);
  private readonly reporter: Reporter;
  private readonly waiting = new Map<number, (text: string) => void>();

  constructor(parts: ClusterParts) {
    this.reporter = new Reporter(this.send, parts);
    process.on('message', this.receive);
    void this.send({ esMetrics: 'join' });
  }

  /** Rejects if the primary is silent. This worker's own totals would look like a fall of the cluster's. */
  async scrape(limitMs: number, format: TextFormat): Promise<Buffer> {
    const id = ++lastId;
    let text: string | undefined;
    // It has a listener of its own, because a worker whose registry has shut down may still be scraped.
    if (this.waiting.size === 0) process.on('message', this.receiveText);
    const answered = new Promise((resolve) => this.waiting.set(id, (answer) => resolve((text = answer))));
    void this.send({ esMetrics: 'scrape', id, limitMs, format });
    if (process.connected) await waitAtMost(WAIT_FOR_TEXT * limitMs, undefined, answered);
    this.waiting.delete(id);
    if (this.waiting.size === 0) process.off('message', this.receiveText);
    if (text !== undefined) return Buffer.from(text);
    throw new Error('the primary did not answer. It must call createScraper(registry, { cluster: true }) too');
  }

  async leave(limitMs: number): Promise<void> {
    await this.reporter.leave(limitMs);
    process.off('message', this.receive);
  }

  private readonly receive = (received: unknown): void => {
    const message = Object(received) as ClusterMessage;
    if (message.esMetrics === 'hello') void this.send({ esMetrics: 'join' });
    else if (message.esMetrics === 'report') void this.reporter.answer(message.id, message.limitMs);
  };

  private readonly receiveText = (received: unknown): void => {
    const message = Object(received) as ClusterMessage;
    if (message.esMetrics === 'text') this.waiting.get(message.id)?.(message.text);
  };
}

interface JoinedProcess {
  readonly ask: (id: number, limitMs: number) => void;
  /** What to call when it has reported, by the id of the request. */
  readonly waiting: Map<number, () => void>;
  /** It has missed a time limit. Until it reports, it is neither asked nor waited for. */
  isSilent: boolean;
}

class Primary implements ClusterMembership {
  private readonly totals: ClusterTotals;
  private readonly members = new Map<number, JoinedProcess>();
  private readonly reporter: Reporter;
  /** Scrapes that are under way, by their limit and format. Those that come meanwhile share them. */
  private readonly scrapes = new Map<string, Promise<Buffer>>();

  constructor(
    private readonly cluster: Cluster,
    private readonly parts: ClusterParts,
  ) {
    this.totals = new ClusterTotals((message) => parts.log.warningOnce(message));
    this.reporter = new Reporter((message) => Promise.resolve(this.receiveReport(PRIMARY_ID, message)), parts);
    this.join(PRIMARY_ID, (id, limitMs) => void this.reporter.answer(id, limitMs));
    cluster.on('message', this.receive).on('disconnect', this.onDisconnect);
    // Those that were forked earlier may have joined unheard.
    for (const worker of Object.values(cluster.workers ?? {})) void senderTo(worker!)({ esMetrics: 'hello' });
  }

  scrape(limitMs: number, format: TextFormat): Promise<Buffer> {
    const key = `${limitMs} ${format}`;
    return getOrInsert(this.scrapes, key, () => this.gather(limitMs, format).finally(() => this.scrapes.delete(key)));
  }

  async leave(limitMs: number): Promise<void> {
    await this.reporter.leave(limitMs);
    this.cluster.off('message', this.receive).off('disconnect', this.onDisconnect);
    for (const worker of this.members.keys()) this.retire(worker);
  }

  private async gather(limitMs: number, format: TextFormat): Promise<Buffer> {
    const asked = [...this.members].filter(([, { isSilent }]) => !isSilent);
    await Promise.all(asked.map(([worker, member]) => this.ask(worker, member, limitMs)));
    const isSilent = (worker: number): boolean => this.members.get(worker)?.isSilent === true;
    const textsFor = (family: Family): Iterable<string> =>
      textsOf(family, this.totals.samplesOf(family, isSilent), format);
    return writeText(this.parts.resource, this.totals.list(), textsFor, format);
  }

  private async ask(worker: number, member: JoinedProcess, limitMs: number): Promise<void> {
    const id = ++lastId;
    const reported = new Promise<void>((resolve) => member.waiting.set(id, resolve));
    member.ask(id, limitMs);
    await waitAtMost(WAIT_FOR_REPORTS * limitMs, undefined, reported);
    if (!member.waiting.delete(id) || member.isSilent) return;
    member.isSilent = true;
    this.parts.log.warning(
      `Worker ${worker} did not answer a scrape in time. Its last counts are served, without its gauges.`,
    );
  }

  private join(worker: number, ask: JoinedProcess['ask']): void {
    getOrInsert(this.members, worker, () => ({ ask, waiting: new Map(), isSilent: false }));
  }

  private retire(worker: number): void {
    const member = this.members.get(worker);
    if (member === undefined) return;
    this.members.delete(worker);
    this.totals.retire(worker);
    for (const resolve of member.waiting.values()) resolve();
    member.waiting.clear();
  }

  private readonly onDisconnect = (worker: Worker): void => this.retire(worker.id);

  private readonly receive = (worker: Worker, received: unknown): void => {
    const message = Object(received) as ClusterMessage;
    if (message.esMetrics === 'join') {
      this.join(worker.id, (id, limitMs) => void senderTo(worker)({ esMetrics: 'report', id, limitMs }));
    } else if (message.esMetrics === 'scrape') {
      this.scrape(message.limitMs, message.format).then(
        (text) => senderTo(worker)({ esMetrics: 'text', id: message.id, text: text.toString() }),
        (error: unknown) => this.parts.log.error(`A scrape failed: ${quote(reasonOf(error))}.`),
      );
    } else this.receiveReport(worker.id, message);
  };

  private receiveReport(worker: number, message: ClusterMessage): void {
    const member = this.members.get(worker);
    if (member === undefined) return;
    switch (message.esMetrics) {
      case 'samples': {
        const part = process
          .getBuiltinModule('node:v8')
          .deserialize(Buffer.from(message.part, 'base64')) as SampledFamily;
        return this.totals.add(worker, part);
      }
      case 'end':
        return this.totals.endReport(worker);
      case 'leave':
        return this.retire(worker);
      case 'reported':
        member.isSilent = false;
        member.waiting.get(message.id)?.();
        member.waiting.delete(message.id);
    }
  }
}

/** With a callback, Node reports a closed channel there, and raises no 'error' event that would end the process. */
function senderTo(other: Worker | NodeJS.Process): Send {
  return (message) => new Promise((resolve) => other.send?.(message, undefined, undefined, () => resolve()));
}

import { once } from 'node:events';
import { findConfigFile, readConfigFile } from '../../core/files/config-file';
import { DEFAULT_CONVENTION } from '../../core/convention/config';
import { startReceiver } from './receiver';
import { note, outputClosed, outputDrained, print } from '../terminal';
import { LiveCheck } from './check';
import { REPORTS } from './report';
import { TrafficTally } from './tally';

export interface ListenOptions {
  readonly port: number;
  readonly host: string;
  readonly check?: true;
  readonly enforce?: readonly string[];
  readonly format: keyof typeof REPORTS;
}

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const REPEATED_SIGNAL_MS = 1000;
const MAX_NOTED_REFUSALS = 100;

/** Prints what arrives until the process is told to stop, then the summary. Resolves to whether all was well. */
export async function listen({ port, host, check: checks, enforce, format }: ListenOptions): Promise<boolean> {
  const report = REPORTS[format];
  const tally = new TrafficTally();
  const check = checks || enforce ? nearestCheck(enforce) : undefined;
  const notedRefusals = new Set<string>();
  let refused = 0;

  const receiver = await startReceiver({
    port,
    host,
    onBatch(batch) {
      tally.add(batch);
      print(report.batch(batch, check?.add(batch) ?? []));
      return outputDrained();
    },
    onRefusal({ status, message }) {
      refused++;
      if (notedRefusals.has(message) || notedRefusals.size >= MAX_NOTED_REFUSALS) return;
      notedRefusals.add(message);
      note(`Refused a request with ${status}: ${message}`);
    },
  });
  const stopped = stopRequested();
  note(`Listening on ${receiver.url} for OTLP metrics. Press Ctrl+C for the summary.`);
  await stopped;
  await receiver.close();

  const traffic = tally.summary();
  const complete = traffic.complete && (check?.isComplete ?? true);
  print(report.summary({ ...traffic, complete, refused, findings: check?.findings }));
  return !check?.failed;
}

function nearestCheck(enforced: readonly string[] | undefined): LiveCheck {
  const path = findConfigFile(process.cwd());
  return new LiveCheck(path === undefined ? DEFAULT_CONVENTION : readConfigFile(path), enforced);
}

/** Resolves on a signal, or when nobody reads the output any more. */
async function stopRequested(): Promise<void> {
  const signals = new AbortController();
  const stop = (): void => signals.abort();
  for (const signal of SIGNALS) process.on(signal, stop);
  await Promise.race([once(signals.signal, 'abort'), once(outputClosed, 'abort')]);
  // Under npx one Ctrl+C arrives twice. Only a later one may cut the summary short.
  setTimeout(() => SIGNALS.forEach((signal) => process.off(signal, stop)), REPEATED_SIGNAL_MS).unref();
}

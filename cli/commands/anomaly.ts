import type { Command } from 'commander';
import { anomalyJob, type JobOptions, parseBucketSpan } from '../generate/anomaly';
import { checkDataset } from '../generate/elastic/dataset';
import { withTargetOptions } from './elastic-target';
import { formatJson } from '../layout';
import { repeated } from './options';
import { scanProject, sourceCommand, type SourceFlags } from './project';
import { print } from '../terminal';

interface AnomalyFlags extends JobOptions, SourceFlags {
  readonly dataset: string;
  readonly bucketSpan: string;
}

const EXAMPLES = `
Example:
  $ es-metrics anomaly src --dataset checkout --metric es.orders.placed.total --by es_order_channel`;

export function addAnomalyCommand(program: Command): void {
  const command = sourceCommand(program, 'anomaly')
    .summary('print an Elasticsearch anomaly detection job')
    .description('Print an anomaly detection job with its datafeed, for PUT _ml/anomaly_detectors/<id>.')
    .requiredOption('--dataset <name>', 'the data_stream.dataset that the service sends (required)')
    .requiredOption('--metric <name>', 'the metric to watch, as the code names it (required)')
    .option('--by <attribute>', 'analyse each value of this attribute separately (at most twice)', repeated)
    .option('--bucket-span <duration>', 'the length of each period that gets an anomaly score', '15m');
  withTargetOptions(command).addHelpText('after', EXAMPLES).action(anomaly);
}

async function anomaly(paths: string[], options: AnomalyFlags): Promise<void> {
  checkDataset(options.dataset);
  const spanSeconds = parseBucketSpan(options.bucketSpan);
  print(formatJson(anomalyJob(await scanProject(paths, options), options, spanSeconds), 2));
}

import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ElasticTarget } from '../generate/elastic/storage';

/** Adds the options that make a `Target`, so that a template and the queries on its fields can be given the same. */
export function withTargetOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--elasticsearch <version>', 'the version of the cluster')
        .argParser(parseVersion)
        .default([9, 5], '9.5 or later'),
    )
    .addOption(
      new Option('--temporality <kind>', 'what the service sends to Elasticsearch')
        .choices(['delta', 'cumulative'])
        .default('delta'),
    )
    .addOption(
      new Option('--mapped-by <what>', "Elasticsearch's OTLP endpoint, or the Collector's Elasticsearch exporter")
        .choices(['elasticsearch', 'collector'])
        .default('elasticsearch'),
    );
}

function parseVersion(text: string): ElasticTarget['elasticsearch'] {
  const [, major, minor] = /^(\d+)\.(\d+)(?:\.\d+)?$/.exec(text) ?? [];
  if (major === undefined) throw new InvalidArgumentError('Give a version such as 9.2.');
  return [Number(major), Number(minor)];
}

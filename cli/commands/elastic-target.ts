import { type Command, InvalidArgumentError, Option } from 'commander';
import type { ElasticTarget } from '../generate/elastic/storage';

/** Adds the options that make an `ElasticTarget`. A template and the queries on its fields must get the same ones. */
export function withTargetOptions(command: Command): Command {
  return command
    .addOption(
      new Option('--elasticsearch <version>', 'the version of Elasticsearch')
        .argParser(parseVersion)
        .default([9, 5], '9.5 or later'),
    )
    .addOption(
      new Option('--temporality <kind>', 'the temporality that the service sends to Elasticsearch')
        .choices(['delta', 'cumulative'])
        .default('delta'),
    )
    .addOption(
      new Option(
        '--mapped-by <what>',
        "what turns OTLP into documents: Elasticsearch's own endpoint, or the Collector's exporter",
      )
        .choices(['elasticsearch', 'collector'])
        .default('elasticsearch'),
    );
}

function parseVersion(text: string): ElasticTarget['elasticsearch'] {
  const [, major, minor] = /^(\d+)\.(\d+)(?:\.\d+)?$/.exec(text) ?? [];
  if (major === undefined) throw new InvalidArgumentError('Give a version such as 9.2.');
  return [Number(major), Number(minor)];
}

import type { CleanAttributes } from '../../api/attribute-value';
import type { Protocol } from '../../api/options';
import type { CollectedMetric } from '../../collection/metric';
import { createProtobufEncoder } from './protobuf';

/** Gives a complete OTLP request. */
export type Encode = (resource: CleanAttributes, metrics: readonly CollectedMetric[]) => Buffer;

/** Call it when the registry is made: loading code must not take from the time that a shutdown has. */
export function encoderFor(protocol: Protocol): Encode {
  if (protocol === 'http/protobuf') return createProtobufEncoder();
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- Few need OpenTelemetry's exporter, and Jest refuses import().
  return (require('./json') as typeof import('./json')).createJsonEncoder();
}

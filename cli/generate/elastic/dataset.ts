import { InputError } from '../../../core/input-error';
import { quote } from '../../../core/quote';

const DATASET_SUFFIX = '.otel';
const MAX_DATASET_LENGTH = 100 - DATASET_SUFFIX.length;

/** Refuses a dataset that Elasticsearch would route under another name, which the template would then miss. */
export function checkDataset(dataset: string): void {
  const source = `--dataset ${quote(dataset)}`;
  if (dataset === '') throw new InputError('--dataset is empty. Give a name such as "checkout".');
  if (dataset.endsWith(DATASET_SUFFIX)) {
    throw new InputError(`${source}: Elasticsearch adds ${quote(DATASET_SUFFIX)} itself. Leave it off.`);
  }
  const routed = dataset
    .toLowerCase()
    .replace(/[-\\/*?"<>|,#:\s\p{Cc}]/gu, '_')
    .slice(0, MAX_DATASET_LENGTH);
  if (routed === dataset) return;
  const rule = `at most ${MAX_DATASET_LENGTH} characters, with no capitals, spaces or any of - \\ / * ? " < > | , # :`;
  throw new InputError(`${source}: a dataset has ${rule}. Use ${quote(routed)}.`);
}

/** The data streams of a dataset, or of all that OTLP fills. */
export function streamsOf(dataset = '*'): string {
  return `metrics-${dataset}${DATASET_SUFFIX}-*`;
}

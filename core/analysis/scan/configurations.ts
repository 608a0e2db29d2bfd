import { dirname } from 'node:path';
import { type Convention, DEFAULT_CONVENTION } from '../../convention/config';
import { findConfigFile, readConfigFile } from '../../files/config-file';

export interface Configuration {
  readonly convention: Convention;
  /** The absolute path of its `es-metrics.config.json`, if there is one. */
  readonly path: string | undefined;
}

/** The configuration that applies to each source file. Each `es-metrics.config.json` is read once. */
export class Configurations {
  readonly #byDirectory = new Map<string, Configuration>();
  readonly #byPath = new Map<string | undefined, Configuration>();

  of(sourcePath: string): Configuration {
    const directory = dirname(sourcePath);
    let configuration = this.#byDirectory.get(directory);
    if (configuration === undefined) {
      const path = findConfigFile(directory);
      configuration = this.#byPath.get(path) ?? { path, convention: path ? readConfigFile(path) : DEFAULT_CONVENTION };
      this.#byPath.set(path, configuration);
      this.#byDirectory.set(directory, configuration);
    }
    return configuration;
  }
}

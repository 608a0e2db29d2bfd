import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { mustRun, ROOT } from '../../support/project';

const SOURCES = join(ROOT, 'test/backends/receivers');
const CACHE = resolve(process.env.ES_METRICS_BACKENDS_CACHE ?? join(ROOT, '.cache/backends'));

/** The folder that `build` fills, once for each state of the files that pin it. Checkouts may share the cache. */
function cached(name, pins: string[], build) {
  const hash = createHash('sha256');
  for (const file of pins) hash.update(readFileSync(join(SOURCES, file)));
  const folder = join(CACHE, `${name}-${hash.digest('hex').slice(0, 12)}`);
  if (existsSync(folder)) return folder;
  mkdirSync(CACHE, { recursive: true });
  const draft = mkdtempSync(`${folder}-`);
  try {
    build(draft);
    if (!existsSync(folder)) renameSync(draft, folder);
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
  return folder;
}

/** Leaves out optimisation, debug data and Prometheus's service discovery, which only cost time here. */
const GO_FLAGS = ['-tags=remove_all_sd', '-gcflags=all=-N -l -dwarf=false', '-ldflags=-s -w'];
const GO_PROGRAMS = ['github.com/prometheus/prometheus/cmd/prometheus', './collector'];

/** The executable of a receiver that is written in Go. */
export function goProgram(name: 'prometheus' | 'collector') {
  const build = (folder) =>
    mustRun('go', ['build', ...GO_FLAGS, '-o', folder, ...GO_PROGRAMS], SOURCES, { CGO_ENABLED: '0' });
  return join(cached('go', ['go.mod', 'collector/main.go'], build), name);
}

/** The home folder of the Elasticsearch node. */
export function elasticsearchHome() {
  const folder = cached('elasticsearch', ['pom.xml'], (draft) => {
    const places = [`-DoutputDirectory=${draft}`, `-DmarkersDirectory=${draft}/markers`];
    mustRun('mvn', ['-B', '-q', 'dependency:unpack-dependencies', '-DexcludeTransitive', ...places], SOURCES);
  });
  return join(
    folder,
    readdirSync(folder).find((name) => name.startsWith('elasticsearch'))!,
  );
}

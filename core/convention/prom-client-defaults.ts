const DEFAULT_METRICS = [
  /(?:^|_)process_(?:cpu_|start_time_|(?:resident_memory|virtual_memory|heap)_bytes|(?:open|max)_fds)/,
  /(?:^|_)nodejs_(?:eventloop_|active_|heap_size_(?:total|used)|heap_space_|external_memory|version_info)/,
  /(?:^|_)nodejs_gc_(?:duration|runs|pause|reclaimed)_/,
];

/** Whether prom-client's `collectDefaultMetrics`, or a package for its GC statistics, sends the name behind some prefix. */
export function isPromClientDefault(name: string): boolean {
  return DEFAULT_METRICS.some((pattern) => pattern.test(name));
}

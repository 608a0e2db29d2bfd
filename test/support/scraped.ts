/** The samples of a text in Prometheus's format, each as one line with its labels in order. Sorted. */
export function samplesOf(text: string): string[] {
  const lines = text.split('\n').filter((line) => !/^(#|target_info|$)/.test(line));
  return lines
    .map((line) => {
      const [, name, inBraces = '', value] = /^([^{ ]+)(?:\{(.*)\})? (\S+)$/.exec(line)!;
      // To Prometheus, an empty label is no label.
      const labels = (inBraces.match(/\w+="(?:[^"\\]|\\.)*"/g) ?? []).filter((label) => !/^\w+=""$/.test(label));
      return `${name}${labels.length > 0 ? `{${labels.sort()}}` : ''} ${value.replace('Nan', 'NaN')}`;
    })
    .sort();
}

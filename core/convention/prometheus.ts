/** A metric's name where dots are not allowed: underscores in their place, and nothing added. */
export function escapedMetricName(name: string): string {
  return name.replace(/[^\w:]+/g, '_').replace(/^\d/, '_$&');
}

/** An attribute's key where dots are not allowed. */
export function escapedLabelName(key: string): string {
  return key.replace(/\W/g, '_').replace(/^\d/, 'key_$&');
}

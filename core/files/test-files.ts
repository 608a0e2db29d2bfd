const TEST_FILE = /(?:^|\/)(?:tests?|__tests__|__mocks__|specs?|e2e)\/|\.(?:\w+-)?(?:test|spec)\./;

/** Whether a path, from the root of its project and with forward slashes, is that of a test or of what serves tests. */
export function isTestFile(path: string): boolean {
  return TEST_FILE.test(path);
}

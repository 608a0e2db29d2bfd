const TEST_FILE = /(?:^|\/)(?:tests?|__tests__|__mocks__|specs?|e2e)\/|[.-](?:test|spec)\.[^/]*$/;

/** `path` starts at the project, with forward slashes. */
export function isTestFile(path: string): boolean {
  return TEST_FILE.test(path);
}

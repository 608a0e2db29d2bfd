/**
 * The TypeScript compiler. ts-morph supplies only this: the codemods splice text instead of printing trees, so that
 * a file keeps its formatting. Its own copy makes us independent of the version that a project has installed.
 */
export { ts } from 'ts-morph';

// The build bundles this file with what it uses of protobufjs, so that the package need not be installed.
export { BufferReader, parse } from 'protobufjs';
export { fromJson } from 'protobufjs/ext/protojson.js';

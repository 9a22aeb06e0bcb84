// Inside Jest each look-up of a global is slow, which makes a simulation several times as long. This gives every module
// its own names for the ones that numeric code uses.
const { createTransformer } = require('@swc/jest');

const GLOBALS =
  'Math, Number, Array, Object, Map, Set, JSON, Float64Array, Int32Array, Uint8Array, Infinity, undefined';
const swc = createTransformer({ jsc: { target: 'es2023' } });
const withGlobals = (source) => `const { ${GLOBALS} } = globalThis; ${source}`;

module.exports = {
  ...swc,
  getCacheKey: (source, ...rest) => swc.getCacheKey(withGlobals(source), ...rest),
  process: (source, ...rest) => swc.process(withGlobals(source), ...rest),
  processAsync: (source, ...rest) => swc.processAsync(withGlobals(source), ...rest),
};

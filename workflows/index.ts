export { askWorker } from './ask-worker.js';
export { runGraph } from './run-graph.js';
export { trackDrift } from './track-drift.js';

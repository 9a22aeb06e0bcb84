/** The part of store format 3 that describes each target's scans. */
export const DATASETS_3 = '';

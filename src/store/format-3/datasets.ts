/** The part of store format 3 that describes each target's scans. Jobs of earlier formats have no labels. */
export const DATASETS_3 = 'CREATE TABLE labels (dataset INTEGER PRIMARY KEY REFERENCES datasets, bytes BLOB NOT NULL);';

/** The part of store format 3 from which staleness and status follow. */
export const STATUS_3 = `
  ALTER TABLE outcomes ADD COLUMN base_revision INTEGER;
  CREATE TABLE requirements (id INTEGER PRIMARY KEY CHECK (id = 1), detail TEXT NOT NULL);
  CREATE TABLE refusals (
    target TEXT NOT NULL, experiment TEXT NOT NULL, run INTEGER NOT NULL, step INTEGER NOT NULL,
    PRIMARY KEY (target, experiment), FOREIGN KEY (run, step) REFERENCES steps);
  INSERT INTO refusals SELECT target, experiment, run, step FROM (
    SELECT target, experiment, run, step, outcomes.status AS verdict, max(run * 1000000000 + step)
    FROM outcomes JOIN steps USING (run, step)
    WHERE applied AND (outcomes.status = 'accepted' OR EXISTS (
      SELECT 1 FROM runs, json_each(plan, '$.nodes')
      WHERE runs.id = run AND NOT dry_run AND value ->> 'name' = node AND value ->> 'blocksWithin' = ''))
    GROUP BY target, experiment) WHERE verdict = 'refused';`;

// All the lines of a spectrum: fit the strongest where it lies, subtract it, and go on. Each costs the same however
// long the scan is.
import { mean } from '../../common/numbers.js';
import { extent, roughness, spread } from '../../common/statistics.js';
import { alignWithPrincipalAxis, averageRepeats, type TidyTrace, tidySweep } from '../../datasets/signal.js';
import type { Trace } from '../../datasets/trace.js';
import type { FitOptions } from '../fit.js';
import { amid, BACKGROUND_WIDTHS, type FittedLine, type Line } from './line.js';
import { CLOSE_WIDTHS, type Fitter, fitLocally, movedTo, REACH_WIDTHS, sharpened } from './local-fit.js';
import { around, type Points, placeOf } from './points.js';
import { type Bump, clutterAt, findBumps, type Peak, strengthOf } from './scan.js';
import { type LineShape, resonanceCircle } from './shapes.js';
import { removeSpikes } from './spikes.js';

const { abs, max, min, sqrt } = Math;

const CLUTTER_WIDTHS = 25;
/** A line's tails are faded out over this many widths to each side when it is subtracted. */
export const TAIL_WIDTHS = 100;
/** In standard deviations. */
const WORTH_FITTING = 4.5;
const WORTH_KEEPING = 4.5;
/** Lines under this share of the strongest are not sought: no subtraction is that exact. */
const FAINTEST = 0.03;
const LEAST_PROMINENCE = 2.5;
/** As shares of the height. A neighbour that is still in the data spoils a line's tails, but not its core. */
const LARGEST_MISFIT = { wide: 0.2, close: 0.08 };
const MOST_PASSES = 4;
const MOST_FLATTENINGS = 2;
/** The search ends when failures outnumber lines by this, and by one more for each so many points. */
const MOST_FAILURES = 4;
const POINTS_PER_FAILURE = 2000;
const MOST_POINTS = { scan: 1_000_000, line: 10_000 };

export interface Spectrum {
  readonly points: Points;
  /** In the order found, which is about that of height. */
  readonly lines: readonly FittedLine[];
  readonly spikes: readonly Line[];
  /** What stands out and fits no line, the strongest first. */
  readonly misshapen: readonly Bump[];
  /** Of one point. */
  readonly noise: number;
  /** One of the lines, fitted to points that are not averaged. That is slower, and exact in its depth. */
  inFull(line: FittedLine): FittedLine;
}

/** Sorted, with no frequency repeated. Lines are fitted where they lie, so a long scan can keep more points. */
export const tidySpectrum = (trace: Trace, options: FitOptions): TidyTrace =>
  averageRepeats(tidySweep(trace, options, MOST_POINTS.scan));

/** A real line is never quite its model, so its subtraction leaves small bumps close by. */
function isLeftover(centre: number, width: number, height: number, line: FittedLine): boolean {
  const distance = abs(centre - line.frequency.value);
  const own = max(line.linewidth.value, line.step);
  if (line.points === 1) return distance < own && width < 3 * own;
  return (
    (distance < 0.7 * (own + width) && width < 6 * own && own < BACKGROUND_WIDTHS * width) ||
    (distance < 2.5 * own + width / 2 && height < 0.25 * line.height)
  );
}

const isLine = ({ significance, misfit }: Line, largestMisfit = LARGEST_MISFIT.wide): boolean =>
  significance >= WORTH_KEEPING && misfit < largestMisfit;

/**
 * A resonance on another's flank could be what a subtraction left. It counts only if the two circles together leave
 * next to nothing, which takes some rounds of fitting each without the other.
 */
const SHOULDER = { height: 0.05, significance: 15, misfit: 0.03, rounds: 5 };

interface Find {
  line: FittedLine;
  readonly bump: Bump;
  /** Whether only its core could be fitted so far. */
  readonly isCrowded: boolean;
}

class Search {
  /** The points less the lines found. */
  readonly rest: { readonly x: readonly number[]; readonly i: number[]; readonly q: number[] };
  found: Find[] = [];
  readonly failed: Bump[] = [];

  constructor(
    { x, i, q }: Points,
    private readonly fitter: Fitter,
    private readonly noise: number,
  ) {
    this.rest = { x, i: [...i], q: [...q] };
  }

  /** For lines whose bumps are at least this strong. */
  look(least = 0): void {
    for (let pass = 0; pass < MOST_PASSES && this.lookOnce(least); pass++);
  }

  /** Looks for a second circle beside each resonance that one does not explain. */
  private splitShoulders(): void {
    for (const main of this.found.filter(
      (find) => find.line.misfit > 0 && find.line.points > 2 && !this.isDisturbed(find),
    )) {
      const before = main.line;
      if (before.height < SHOULDER.significance * this.noise) continue;
      const width = before.linewidth.value;
      const near = around(this.rest, before.frequency.value, REACH_WIDTHS * width, 20);
      const bump = findBumps(near, 'dispersive').find(
        (own) => abs(own.centre - before.frequency.value) > width / 2 && abs(own.width) < 3 * width,
      );
      if (!bump || bump.strength < max((SHOULDER.height / 2) * before.height, WORTH_FITTING * this.noise)) continue;
      const first = fitLocally(this.rest, bump, this.fitter, CLOSE_WIDTHS);
      const shoulder = { line: first, bump, isCrowded: true };
      this.add(first, -1);
      for (let round = 0; round < SHOULDER.rounds && shoulder.line.misfit < 0.3; round++)
        for (const find of [main, shoulder]) this.refit(find);
      const { frequency, linewidth, height, significance, misfit } = shoulder.line;
      const isApart = this.found.every(
        ({ line }) => abs(frequency.value - line.frequency.value) > max(linewidth.value, line.linewidth.value) / 2,
      );
      const isReal =
        height > SHOULDER.height * before.height && significance > SHOULDER.significance && misfit < SHOULDER.misfit;
      if (isApart && isReal) this.found.push(shoulder);
      else {
        this.add(shoulder.line, 1);
        this.redo(main, () => before);
      }
    }
  }

  private refit(find: Find): void {
    this.redo(find, () => fitLocally(this.rest, movedTo(find.bump, find.line), this.fitter, REACH_WIDTHS));
  }

  /** Each line as it is once the others are out of the way. */
  lines(): FittedLine[] {
    for (const find of this.found.filter((each) => this.isDisturbed(each))) this.refit(find);
    if (this.fitter.shape === resonanceCircle) this.splitShoulders();
    const judged = ({ line }: Find) => {
      const width = line.linewidth.value;
      const surroundings = around(this.rest, line.frequency.value, CLUTTER_WIDTHS * width, 4 * CLUTTER_WIDTHS);
      return amid(line, clutterAt(surroundings, width, this.fitter.shape.template));
    };
    // What turns out to be no line is clutter again for the others.
    let lines = this.found.map(judged);
    while (!lines.every((line) => isLine(line))) {
      for (const { line, bump } of this.found.filter((_, k) => !isLine(lines[k]))) {
        this.add(line, 1);
        this.failed.push(bump);
      }
      this.found = this.found.filter((_, k) => isLine(lines[k]));
      lines = this.found.map(judged);
    }
    return this.found.map((find, k) => this.redo(find, () => sharpened(this.rest, lines[k], find.bump, this.fitter)));
  }

  inFull(line: FittedLine): FittedLine {
    const find = this.found.find((each) => each.line === line);
    if (!find || line.noise === line.fit.solution.noise) return line;
    const fitter = { ...this.fitter, mostPoints: MOST_POINTS.line };
    const wide = () => fitLocally(this.rest, movedTo(find.bump, line), fitter, REACH_WIDTHS);
    return this.redo(find, () => sharpened(this.rest, wide(), find.bump, fitter));
  }

  /** Whether it found anything. */
  private lookOnce(least: number): boolean {
    const { rest, found, failed, fitter } = this;
    const before = found.length;
    for (const bump of findBumps(rest, fitter.shape.template, WORTH_FITTING * this.noise)) {
      if (failed.length >= MOST_FAILURES + found.length + rest.x.length / POINTS_PER_FAILURE) return false;
      if (bump.strength < least) break;
      if (!this.isWorthFitting(bump)) continue;
      const find = this.fit(bump);
      if (find && this.isNew(find.line.frequency.value, find.line.linewidth.value, find.line.height)) {
        found.push(find);
        this.add(find.line, -1);
      } else failed.push(bump);
    }
    return found.length > before;
  }

  private isWorthFitting(bump: Peak): boolean {
    const { centre, strength, prominence, isBroad } = bump;
    const width = abs(bump.width);
    return (
      (isBroad || prominence > LEAST_PROMINENCE) &&
      strength > FAINTEST * (this.found.find(({ line }) => line.points > 1)?.bump.strength ?? 0) &&
      // Most bumps were another view of a line that is gone by now.
      strengthOf(this.rest, bump, this.fitter.shape.template) > 0.8 * strength &&
      this.isNew(centre, width, strength) &&
      !this.failed.some((other) => abs(centre - other.centre) < abs(other.width) && width > abs(other.width) / 3)
    );
  }

  private fit(bump: Peak): Find | undefined {
    const line = fitLocally(this.rest, bump, this.fitter, REACH_WIDTHS);
    const isOnBump = abs(line.frequency.value - bump.centre) < abs(bump.width);
    if (isLine(line) && (isOnBump || bump.isBroad)) return { line, bump, isCrowded: false };
    // Only a feature far above the noise shows by its core alone that it is a line.
    const isTall = bump.strength * sqrt(bump.averaged) > 4 * WORTH_FITTING * this.noise;
    const core = isTall && bump.prominence > LEAST_PROMINENCE && fitLocally(this.rest, bump, this.fitter, CLOSE_WIDTHS);
    if (core && isLine(core, LARGEST_MISFIT.close)) return { line: core, bump, isCrowded: true };
    return isLine(line) ? { line, bump, isCrowded: false } : undefined;
  }

  private isNew(centre: number, width: number, height: number): boolean {
    return !this.found.some(({ line }) => isLeftover(centre, width, height, line));
  }

  /** Whether a line was fitted with another still in its reach. */
  private isDisturbed(find: Find): boolean {
    const [low, high] = extent(find.line.fit.solution.problem.x);
    const isInReach = ({ line: { frequency, linewidth } }: Find) =>
      frequency.value + linewidth.value > low && frequency.value - linewidth.value < high;
    return find.isCrowded || this.found.some((other) => other !== find && isInReach(other));
  }

  /** Fits a line again, with itself back in the data. */
  private redo(find: Find, again: () => FittedLine): FittedLine {
    this.add(find.line, 1);
    find.line = again();
    this.add(find.line, -1);
    return find.line;
  }

  private add({ fit, frequency, linewidth, step }: FittedLine, times: number): void {
    const { x, i, q } = this.rest;
    const reach = TAIL_WIDTHS * max(linewidth.value, step);
    for (let k = placeOf(x, frequency.value - reach); x[k] < frequency.value + reach; k++) {
      const share = times * min(1, 2 - (2 * abs(x[k] - frequency.value)) / reach);
      const { real, imag } = fit.signalAt(x[k]);
      i[k] += share * real;
      q[k] += share * imag;
    }
  }
}

/** What can be done about a background that hides lines, once those that it cannot hide are known. */
export interface Background {
  /** How strong a bump of it can be. */
  strongest(points: Points): number;
  /** The points on a flatter background, or nothing if it is flat enough. `rest` is the points less the lines. */
  flatten(points: Points, rest: Points, lines: readonly FittedLine[]): Points | undefined;
}

/** The trace comes from `tidySpectrum`. */
export function extractLines(given: TidyTrace, shape: LineShape, background?: Background, round = 0): Spectrum {
  // Outliers are judged in I and Q apart, so the plane is first turned to a direction that the data itself fixes.
  const trace = alignWithPrincipalAxis(given);
  const points = { x: trace.x, i: trace.i, q: trace.q ?? trace.i.map(() => 0) };
  const known = trace.noise && mean(trace.noise);
  const seen = trace.q ? sqrt((roughness(trace.i) ** 2 + roughness(trace.q) ** 2) / 2) : roughness(trace.i);
  const noise = max(known ?? seen, 1e-6 * spread(trace.i));
  const { cleaned, spikes } = removeSpikes(points, max(noise, seen));
  const search = new Search(cleaned, { shape, noise: known }, noise);
  if (background && round < MOST_FLATTENINGS) {
    search.look(background.strongest(points));
    const flat = background.flatten(
      points,
      search.rest,
      search.found.map(({ line }) => line),
    );
    if (flat) return extractLines({ ...flat, q: trace.q && flat.q, noise: trace.noise }, shape, background, round + 1);
  }
  search.look();
  const lines = search.lines();
  const misshapen = search.failed.toSorted((a, b) => b.strength - a.strength);
  return { points, lines, spikes, misshapen, noise, inFull: (line) => search.inFull(line) };
}

import { InputError } from '../../common/errors.js';
import { plotToSvg } from '../../plots/fit-picture.js';
import type { Plot } from '../../plots/plot.js';
import { note } from '../output.js';
import { STANDARD_OUTPUT, writeOutputFile } from '../write-file.js';

/** Writes a fit's first plot to `file`, and the others to FILE-2.svg and so on. Returns the names. */
export function writePlots(
  file: string,
  target: string | undefined,
  plots: readonly Plot[],
  caption: string[],
): string[] {
  if (plots.length === 0) throw new InputError('this fit has no plot');
  const drawn = file === STANDARD_OUTPUT ? plots.slice(0, 1) : plots;
  if (drawn.length < plots.length) note(`This is the first of ${plots.length} plots. Name a file to get them all.`);
  return drawn.map((plot, index) => {
    const name = index === 0 ? file : file.replace(/(\.svg)?$/i, `-${index + 1}$1`);
    writeOutputFile(
      name,
      plotToSvg({ ...plot, title: target ? `${target}: ${plot.title}` : plot.title }, caption),
      'SVG',
    );
    return name;
  });
}

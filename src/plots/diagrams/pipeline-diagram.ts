import type { Pipeline } from '../../compiler/pipeline.js';
import { COLOURS, element, line, MARGIN, polyline, shortened, svgDocument, text, widthOf } from '../svg.js';

const TOP = 48;
const BOX_HEIGHT = 32;
const PITCH = 54;

function arrowInto(x: number, y: number): string {
  const head = polyline(
    [
      [x - 4, y - 8],
      [x, y - 1],
      [x + 4, y - 8],
    ],
    COLOURS.faint,
    { fill: COLOURS.faint },
  );
  return line(x, y - PITCH + BOX_HEIGHT, x, y - 2, COLOURS.faint) + head;
}

/** The passes in order, each with its summary, as SVG. */
export function pipelineDiagram(pipeline: Pick<Pipeline<never, unknown>, 'passes'>, title = 'Compiler passes'): string {
  const passes = pipeline.passes.map(({ name, summary }) => ({
    name: shortened(name),
    summary: shortened(summary, 120),
  }));
  const boxWidth = 30 + Math.max(...passes.map(({ name }) => widthOf(name, 13)));
  const [centre, summaryLeft] = [MARGIN + boxWidth / 2, MARGIN + boxWidth + 16];
  const body = passes.flatMap(({ name, summary }, index) => {
    const y = TOP + index * PITCH;
    return [
      index > 0 ? arrowInto(centre, y) : '',
      element('rect', { x: MARGIN, y, width: boxWidth, height: BOX_HEIGHT, rx: 6, fill: '#e8f2f9', stroke: COLOURS.i }),
      text(centre, y + 20, name, { 'text-anchor': 'middle', 'font-weight': 'bold' }),
      text(summaryLeft, y + 20, summary),
    ];
  });
  const width = summaryLeft + Math.max(...passes.map(({ summary }) => widthOf(summary))) + MARGIN;
  return svgDocument({ title, width, height: TOP + passes.length * PITCH }, body);
}

import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';

export const INK = '#1f2933';
const FONT_SIZE = 12;

const ELEMENT_NODE = 1;

/** What XML cannot hold even as an entity: most control characters, and halves of surrogate pairs. */
const UNWRITABLE = /[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu;

const escapeXml = (text: string): string =>
  text.replace(UNWRITABLE, '\ufffd').replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);

/** Writes XML that is also valid inside HTML. Style sheets are left out, since a page's security policy may ban them. */
function serialize(node: Node): string {
  if (node.nodeType !== ELEMENT_NODE) return escapeXml(node.textContent ?? '');
  const { localName, attributes, childNodes } = node as Element;
  if (localName === 'style') return '';
  const written = Array.from(attributes, ({ name, value }) => ` ${name}="${escapeXml(value)}"`).join('');
  const content = Array.from(childNodes, serialize).join('');
  return content === '' ? `<${localName}${written}/>` : `<${localName}${written}>${content}</${localName}>`;
}

/** A generous estimate, since no font is at hand to measure. East Asian characters and emoji are twice as wide. */
export function textWidth(text: string, fontSize = FONT_SIZE): number {
  return [...text].reduce((total, character) => total + (character >= '\u2e80' ? 1.1 : 0.6), 0) * fontSize;
}

/** The text on one line, cut short if it would be wider than `width`. */
export function fitted(text: string, width: number, fontSize = FONT_SIZE): string {
  const line = text.replace(/\s+/g, ' ');
  if (textWidth(line, fontSize) <= width) return line;
  const characters = [...line].slice(0, width);
  while (characters.length > 0 && textWidth(`${characters.join('')}…`, fontSize) > width) characters.pop();
  return `${characters.join('')}…`;
}

/** Draws in a document of its own, so that the result is the same in Node, in a page and in a worker. */
export function toSvg(options: Plot.PlotOptions, description: string): string {
  const { document } = parseHTML('<html></html>');
  const svg = Plot.plot({ ...options, document });
  const set = (element: Element, attributes: object): Element => {
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
    return element;
  };
  svg.removeAttribute('class');
  set(svg, { color: INK, 'font-size': FONT_SIZE, role: 'img', 'aria-label': description });
  set(svg, { xmlns: 'http://www.w3.org/2000/svg' });
  svg.prepend(set(document.createElement('rect'), { width: '100%', height: '100%', fill: 'white' }));
  return serialize(svg);
}

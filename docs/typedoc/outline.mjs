// A TypeDoc plugin that names each document by its heading and groups it by its folder, so pages need no front matter.
import { Converter } from 'typedoc';

const HEADING = /^# (.+)\r?\n/;

function groupOf(path) {
  if (path.includes('julia-names/')) return 'Julia names';
  return path.startsWith('plugins/') ? 'Plugin packages' : 'Guides';
}

export function load(app) {
  app.converter.on(Converter.EVENT_CREATE_DOCUMENT, (_, document) => {
    document.frontmatter.group ??= groupOf(document.name);
    const title = HEADING.exec(document.content[0]?.text ?? '')?.[1];
    if (title !== undefined) document.name = title;
  });
}

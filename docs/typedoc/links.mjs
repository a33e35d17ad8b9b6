// A TypeDoc plugin for comments that a plugin's class inherits, whose links name members of the main module.
import { Converter, Reflection } from 'typedoc';

/** After TypeDoc has resolved the links that it can. */
const LAST = -1000;

export function load({ converter }) {
  const relink = ({ project }) => {
    const main = project.getChildByName(['marginalia']);
    const parts = Object.values(project.reflections).flatMap(({ comment }) => comment?.summary ?? []);
    for (const part of parts.filter(({ tag, target }) => tag === '@link' && !(target instanceof Reflection))) {
      part.target = main.getChildByName(part.text.trim()) ?? part.target;
    }
  };
  converter.on(Converter.EVENT_RESOLVE_END, relink, LAST);
}

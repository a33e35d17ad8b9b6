import type { Class } from './metadata.js';

/** A tree keyed by a sequence of classes, so that a lookup builds no key. */
export class ClassCache<Value> {
  value?: Value;
  isSet = false;
  private readonly children = new WeakMap<Class, ClassCache<Value>>();

  at(classes: readonly Class[], from = 0): ClassCache<Value> {
    if (from === classes.length) return this;
    let child = this.children.get(classes[from]);
    if (!child) this.children.set(classes[from], (child = new ClassCache()));
    return child.at(classes, from + 1);
  }
}

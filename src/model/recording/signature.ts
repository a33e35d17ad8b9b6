import type { Class } from '../../registry/index.js';
import { registrationsOf } from '../../registry/metadata.js';
import { factorTypes, type Factor } from '../factor.js';
import type { Family } from '../storage/family.js';
import type { ValueForm } from '../storage/forms.js';
import type { Layout } from '../storage/layout.js';
import { ConstantCache } from './constant-cache.js';

/** What a port's operand is. */
export const Source = {
  /** The offset of a constant. */
  Constant: 0,
  /** The id of a latent variable. */
  Variable: 1,
  /** The id of a latent variable that picks options for other ports. */
  Selector: 2,
  /** The offset of constant options, which lie end to end. */
  ConstantOptions: 3,
  /** The index of a list of options, of which some are latent. */
  LatentOptions: 4,
} as const;
export type Source = (typeof Source)[keyof typeof Source];

/** The port of the factor's own variable, which is always its last. */
export const OUT = 'out';

/** What errors call the value at that port. */
export const VALUE = 'The value';

export interface Port {
  readonly name: string;
  /** What users call it. */
  readonly label: string;
  readonly source: Source;
  readonly layout: Layout;
  /** A second layout that some of the options have. */
  readonly otherLayout: Layout | undefined;
  /** The positions of the ports that pick among the options, joined by commas. */
  readonly selectors: string;
  /** On `out`, the family that the variable has, or would have if it were not observed. */
  readonly family: Family | undefined;
  readonly entrance: Entrance;
}

export function selectorPositions(port: Port): number[] {
  return port.selectors === '' ? [] : port.selectors.split(',').map(Number);
}

/** Every signature, by id. Their number is bounded by the classes and sizes in use. */
export const signatures: Signature[] = [];

/** One way to continue a signature: a port of a given name and form, whatever is attached there. */
export class Entrance {
  readonly constants = new ConstantCache();
  readonly options = new ConstantCache();
  /** The index of the list of latent options last attached here, in whichever graph that was. */
  lastList = 0;
  private readonly exits: Signature[] = [];
  private lastVariableExit: Signature | undefined = undefined;

  constructor(
    private readonly from: Signature,
    readonly name: string,
    readonly form: ValueForm,
    readonly label: string,
  ) {}

  /** The exit for a variable, or nothing if its family does not fit. */
  variableExit(family: Family): Signature | undefined {
    if (this.lastVariableExit?.lastLayout === family) return this.lastVariableExit;
    return this.form.fits(family) ? (this.lastVariableExit = this.exit(Source.Variable, family)) : undefined;
  }

  exit(source: Source, layout: Layout, family?: Family, selectors = '', otherLayout?: Layout): Signature {
    const { exits } = this;
    for (let i = 0; i < exits.length; i++) {
      const port = exits[i].lastPort as Port;
      const isSame = port.layout === layout && port.source === source && port.family === family;
      if (isSame && port.selectors === selectors && port.otherLayout === otherLayout) return exits[i];
    }
    const { name, label, from } = this;
    const port = { name, label, source, layout, otherLayout, selectors, family, entrance: this };
    exits.push(new Signature(from.factorClass, from.isDeterministic, [...from.ports, port], from.root));
    return exits[exits.length - 1];
  }
}

/** Where a class of factor keeps its root, since a property is found far sooner than an entry of a WeakMap. */
const ROOT = Symbol('root signature');
type Rooted = Factor & { readonly [ROOT]?: Signature };

/**
 * A class of factor together with what stands at each port. Signatures form a tree that attaching a port walks
 * down, so equal ones are identical, and everything that depends on one is worked out once.
 */
export class Signature {
  readonly id = signatures.push(this) - 1;
  readonly root: Signature;
  readonly lastPort: Port | undefined;
  readonly portCount: number;
  readonly lastLayout: Layout | undefined;
  /** The family of the factor's variable, if it has one. */
  readonly family: Family | undefined;
  readonly isObserved: boolean;
  /** Whether the variable is observed, or the factor can evaluate it from constants. */
  readonly isKnown: boolean;
  readonly hasSelectors: boolean;
  /** The positions of the ports before `out` that hold one latent variable each, selectors included. */
  readonly latentInputs: readonly number[];
  /** The positions of the ports that hold options, of which some are latent. */
  readonly optionInputs: readonly number[];
  /** The position of the first port that is not a selector. */
  readonly firstParameter: number;
  private readonly entrances: Entrance[] = [];
  // A loop takes the same path down the tree at every turn, so the last step taken is tried first.
  private lastEntrance: Entrance | undefined = undefined;
  private lastLatentEnd: Signature | undefined = undefined;
  private lastObservedEnd: Signature | undefined = undefined;

  constructor(
    readonly factorClass: Class<Factor>,
    readonly isDeterministic: boolean,
    readonly ports: readonly Port[],
    root?: Signature,
  ) {
    this.root = root ?? this;
    this.lastPort = ports.at(-1);
    this.portCount = ports.length;
    this.lastLayout = this.lastPort?.layout;
    this.family = this.lastPort?.family;
    this.isObserved = this.family !== undefined && this.lastPort?.source === Source.Constant;
    const isComputed =
      isDeterministic &&
      'evaluate' in factorClass.prototype &&
      ports.every((port) => port.family !== undefined || port.source === Source.Constant);
    this.isKnown = this.isObserved || (this.family !== undefined && isComputed);
    this.hasSelectors = ports.some((port) => port.source === Source.Selector);
    const inputsFrom = (...sources: Source[]): number[] =>
      ports.flatMap((port, position) => (!port.family && sources.includes(port.source) ? [position] : []));
    this.latentInputs = inputsFrom(Source.Variable, Source.Selector);
    this.optionInputs = inputsFrom(Source.LatentOptions);
    this.firstParameter = ports.findIndex((port) => port.source !== Source.Selector);
  }

  /** The signature of the factor's class, with no port yet. */
  static root(factor: Factor): Signature {
    const known = (factor as Rooted)[ROOT];
    const factorClass = factor.constructor as Class<Factor>;
    if (known?.factorClass === factorClass) return known;
    const root = new Signature(factorClass, factor.isDeterministic(), []);
    Object.defineProperty(factorClass.prototype, ROOT, { value: root });
    return root;
  }

  get factorName(): string {
    return factorNameOf(this.factorClass);
  }

  entrance(name: string, form: ValueForm, label: string): Entrance {
    const last = this.lastEntrance;
    if (last !== undefined && last.form === form && last.name === name && last.label === label) return last;
    return (this.lastEntrance = this.findEntrance(name, form, label));
  }

  /** This signature, ended by a latent variable. */
  latentEnd(family: Family): Signature {
    const last = this.lastLatentEnd;
    if (last !== undefined && last.family === family) return last;
    return (this.lastLatentEnd = this.entrance(OUT, family.observation, VALUE).exit(Source.Variable, family, family));
  }

  /** This signature, ended by an observed value of the given layout. */
  observedEnd(family: Family, layout: Layout): Signature {
    const last = this.lastObservedEnd;
    if (last !== undefined && last.family === family && last.lastLayout === layout) return last;
    return (this.lastObservedEnd = this.entrance(OUT, family.observation, VALUE).exit(Source.Constant, layout, family));
  }

  private findEntrance(name: string, form: ValueForm, label: string): Entrance {
    const { entrances } = this;
    for (let i = 0; i < entrances.length; i++) {
      const entrance = entrances[i];
      if (entrance.form === form && entrance.name === name && entrance.label === label) return entrance;
    }
    entrances.push(new Entrance(this, name, form, label));
    return entrances[entrances.length - 1];
  }
}

export function factorNameOf(factorClass: Class): string {
  for (const registration of registrationsOf(factorClass)) {
    if (registration.role === 'type' && registration.point === factorTypes) return registration.name;
  }
  return factorClass.name;
}

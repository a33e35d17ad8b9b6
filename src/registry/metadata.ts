import 'reflect-metadata/lite';
import type { ServiceIdentifier } from 'inversify';
import { checkParameterNames } from '../errors/index.js';

/**
 * A class, abstract or not, whose instances are `T`.
 * @group Plugins
 */
export type Class<T = unknown> = abstract new (...parameters: never[]) => T;

/**
 * A class, or a function that returns it, for a class that is not yet defined where the decorator stands.
 * @group Plugins
 */
export type ClassReference<T = unknown> = Class<T> | (() => Class<T>);

/**
 * A class decorator that works under standard decorators, under `experimentalDecorators`, and as a plain call.
 * @group Plugins
 */
export type RegistrationDecorator<T = unknown> = (target: Class<T>, context?: unknown) => void;

/**
 * What every rule decorator accepts.
 * @group Plugins
 */
export interface RuleOptions {
  /** Services or other rule classes that the container passes to the rule's constructor, in order. */
  readonly inject?: readonly ServiceIdentifier[];
  /** The rule wins against an equally specific one that does not say this. */
  readonly overrides?: boolean;
}

/**
 * A sort of thing that plugins register, such as "product rule" or "domain".
 * @typeParam T The instances of the classes registered.
 * @typeParam Details What a decorator records beside the class.
 * @group Plugins
 */
export class ExtensionPoint<T, Details = undefined> {
  /** Carries the type parameters; never set. */
  declare readonly types?: { readonly instance: T; readonly details: Details };

  /** Whether a rule on two classes also serves them in the other order. By default it does not. */
  readonly symmetric: boolean;

  /** @param name Used in error messages. */
  constructor(
    readonly name: string,
    options: { readonly symmetric?: boolean } = {},
  ) {
    checkParameterNames(options, ['symmetric'], 'ExtensionPoint');
    this.symmetric = options.symmetric ?? false;
  }
}

/**
 * What a rule decorator says about its class.
 * @group Plugins
 */
export interface RuleDeclaration<Details = undefined> extends RuleOptions {
  /** The classes on which the rule is looked up. Their subclasses match too. */
  readonly on: readonly ClassReference[];
  /** Tells apart rules on the same classes that answer different questions. */
  readonly variant?: string;
  /** Anything else that users of the extension point need to know. */
  readonly details?: Details;
}

export type Registration =
  | { readonly role: 'type'; readonly point: ExtensionPoint<unknown, unknown>; readonly name: string }
  | ({ readonly role: 'rule'; readonly point: ExtensionPoint<unknown, unknown> } & RuleDeclaration<unknown>);

const REGISTRATIONS = Symbol('marginalia.registrations');

export function registrationsOf(target: Class): readonly Registration[] {
  return (Reflect.getOwnMetadata(REGISTRATIONS, target) as Registration[] | undefined) ?? [];
}

function record(target: Class, registration: Registration): void {
  Reflect.defineMetadata(REGISTRATIONS, [...registrationsOf(target), registration], target);
}

/**
 * Makes a decorator that marks a class as a rule of an extension point. A class may carry several.
 * @group Plugins
 */
export function ruleDecorator<T, Details>(
  point: ExtensionPoint<T, Details>,
  declaration: RuleDeclaration<Details>,
): RegistrationDecorator<T> {
  return (target) => record(target, { role: 'rule', point, ...declaration });
}

/**
 * Makes a decorator that marks a class as a type of an extension point.
 * @param name Identifies the type in options and stored data, where a minified class name would not.
 * @group Plugins
 */
export function typeDecorator<T>(point: ExtensionPoint<T>, name: string): RegistrationDecorator<T> {
  return (target) => record(target, { role: 'type', point, name });
}

/** Arrow functions have no prototype, which tells a deferred reference from a class. */
export function dereference<T>(reference: ClassReference<T>): Class<T> {
  return reference.prototype === undefined ? (reference as () => Class<T>)() : (reference as Class<T>);
}

/** Whether `candidate` is `base` or extends it. */
export function isSubclass(candidate: Class, base: Class): boolean {
  return candidate === base || candidate.prototype instanceof base;
}

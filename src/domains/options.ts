import { checkParameterNames, refuseValue } from '../errors/index.js';

/**
 * Whether a shape leaves out its boundary.
 * @group Domains
 */
export interface OpenOption {
  /** Leaves out the boundary. The default is false. */
  readonly open?: boolean;
}

export function readFlag(value: unknown, name: string): boolean {
  return value === undefined || typeof value === 'boolean' ? value === true : refuseValue(name, 'true or false', value);
}

export function readOpen(options: OpenOption | undefined, owner: string): boolean {
  if (options !== undefined) checkParameterNames(options, ['open'], owner);
  return readFlag(options?.open, 'open');
}

/** The entries of a call stencil that say that a shape is open. */
export const shownIfOpen = (open: boolean): OpenOption[] => (open ? [{ open }] : []);

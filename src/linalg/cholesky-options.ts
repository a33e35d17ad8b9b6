import { checkNonNegative, checkParameterNames, checkPositive, refuseValue } from '../errors/index.js';
import { SYMMETRY_TOLERANCE } from './entry-checks.js';

/**
 * What a Cholesky function does with a matrix that is not symmetric or not positive definite.
 *
 * The two repairs are on by default in {@link fastCholesky} and {@link fastCholeskyInPlace}, whose results say
 * `repaired`. They are off by default in the functions that return a bare value, which cannot say so.
 * @group Linear algebra
 */
export interface CholeskyOptions {
  /** Whether to enlarge the diagonal of a matrix that is not positive definite (GMW81), instead of throwing. */
  readonly fallbackGmw81?: boolean;
  /** The smallest pivot that the fallback allows, as a fraction of the largest entry. The default is 1e-8. */
  readonly gmw81Tolerance?: number;
  /** Whether to average an asymmetric matrix with its transpose, instead of throwing. */
  readonly symmetrizeInput?: boolean;
  /** How far `a[i][j]` may be from `a[j][i]`, as a fraction of `√(a[i][i] a[j][j])`. The default is 1e-8. */
  readonly symmetryTolerance?: number;
  /** Whether to symmetrise with a console warning (the default), to do so silently, or to throw after all. */
  readonly onAsymmetric?: 'warn' | 'silent' | 'throw';
}

export type CholeskySettings = Required<CholeskyOptions>;

export const REPAIRING: CholeskySettings = {
  fallbackGmw81: true,
  gmw81Tolerance: 1e-8,
  symmetrizeInput: true,
  symmetryTolerance: SYMMETRY_TOLERANCE,
  onAsymmetric: 'warn',
};

export const STRICT: CholeskySettings = { ...REPAIRING, fallbackGmw81: false, symmetrizeInput: false };

const OPTION_NAMES = Object.keys(REPAIRING);

function checkBoolean(value: unknown, name: string): boolean {
  return typeof value === 'boolean' ? value : refuseValue(name, 'true or false', value);
}

/** Checks the options and fills in those that are missing. */
export function settle(options: CholeskyOptions, defaults: CholeskySettings): CholeskySettings {
  checkParameterNames(options, OPTION_NAMES, 'a Cholesky factorisation');
  const { onAsymmetric = defaults.onAsymmetric } = options;
  if (onAsymmetric !== 'warn' && onAsymmetric !== 'silent' && onAsymmetric !== 'throw') {
    refuseValue('onAsymmetric', '"warn", "silent" or "throw"', onAsymmetric);
  }
  return {
    fallbackGmw81: checkBoolean(options.fallbackGmw81 ?? defaults.fallbackGmw81, 'fallbackGmw81'),
    gmw81Tolerance: checkPositive(options.gmw81Tolerance ?? defaults.gmw81Tolerance, 'gmw81Tolerance'),
    symmetrizeInput: checkBoolean(options.symmetrizeInput ?? defaults.symmetrizeInput, 'symmetrizeInput'),
    symmetryTolerance: checkNonNegative(options.symmetryTolerance ?? defaults.symmetryTolerance, 'symmetryTolerance'),
    onAsymmetric,
  };
}

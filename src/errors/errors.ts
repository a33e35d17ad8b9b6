/**
 * The base class of every error that marginalia throws.
 * @group Errors
 */
export class MarginaliaError extends Error {
  override readonly name: string = 'MarginaliaError';
}

/**
 * A value of the wrong type, shape or range.
 * @group Errors
 */
export class InvalidInputError extends MarginaliaError {
  override readonly name: string = 'InvalidInputError';
}

/**
 * Valid input for which the quantity asked for is undefined, or cannot be computed.
 * @group Errors
 */
export class NotComputableError extends MarginaliaError {
  override readonly name: string = 'NotComputableError';
}

/**
 * Input beyond a documented size limit.
 * @group Errors
 */
export class LimitExceededError extends MarginaliaError {
  override readonly name: string = 'LimitExceededError';
}

/**
 * No installed plugin has a rule for the operation.
 * @group Errors
 */
export class MissingRuleError extends MarginaliaError {
  override readonly name: string = 'MissingRuleError';
}

/**
 * A plugin is malformed, or conflicts with another.
 * @group Errors
 */
export class PluginError extends MarginaliaError {
  override readonly name: string = 'PluginError';
}

/**
 * The observations have probability zero under the model.
 * @group Errors
 */
export class ImpossibleEvidenceError extends MarginaliaError {
  override readonly name: string = 'ImpossibleEvidenceError';
}

/**
 * A product of densities cannot be normalised.
 * @group Errors
 */
export class ImproperDensityError extends NotComputableError {
  override readonly name: string = 'ImproperDensityError';
}

/**
 * Stored data is damaged, does not fit, or comes from a newer version.
 * @group Errors
 */
export class StoredFormatError extends MarginaliaError {
  override readonly name: string = 'StoredFormatError';
}

/**
 * The object given as a backend is not a `ModelBackend`.
 * @group Errors
 */
export class UnsupportedBackendError extends MarginaliaError {
  override readonly name: string = 'UnsupportedBackendError';
}

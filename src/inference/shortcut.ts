import { Model } from '../model/index.js';
import type { Settings } from './options.js';
import type { InferenceResult } from './solving.js';

/** A model that can sometimes find its own result sooner than by recording one graph. */
export abstract class ModelWithShortcut extends Model {
  /** The data in a form that can be read twice, in case the shortcut fails. */
  abstract prepareData(data: unknown): unknown;

  /** What `infer` would give, or nothing. The settings' registry is the current one. */
  abstract shortcut(data: unknown, settings: Settings): InferenceResult | undefined;
}

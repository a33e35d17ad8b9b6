import { Source, type Signature } from '../../model/recording/signature.js';
import { arithmeticOf, type Arithmetic } from '../../model/storage/arithmetic.js';
import type { Family } from '../../model/storage/family.js';
import { FiniteFamily } from '../../model/storage/finite-family.js';
import type { Step } from './step.js';
import type { Table } from './table.js';

/** How a factor takes part in inference. */
export const Role = {
  /** No port is latent. It adds to the evidence. */
  Constant: 0,
  /** Its one joint port is `out`, to which it gives a belief. */
  Source: 1,
  /** Its one joint port is an input, to which it gives a likelihood. */
  Terminal: 2,
  /** Its one latent port gets a likelihood by expectation propagation. */
  Site: 3,
  /** Its joint ports exchange messages. */
  Joint: 4,
  /** All its latent ports are cut. */
  MeanField: 5,
  /** Its result is an object that nothing else uses. */
  Prediction: 6,
  /** It is barren, and its variable is a mixture over its finite ports. */
  Mixture: 7,
} as const;
export type Role = (typeof Role)[keyof typeof Role];

/** The steps that a scheme may have, besides its messages. */
export type Quantities = Partial<
  Record<'energy' | 'freeEnergy' | 'jointPosterior' | 'potential' | 'site' | 'expansion' | 'prediction', Step>
>;

/** How the factors of one signature are computed: which ports are joint, which are cut, and by which steps. */
export class Scheme {
  readonly energy: Step | undefined;
  readonly freeEnergy: Step | undefined;
  readonly jointPosterior: Step | undefined;
  readonly potential: Step | undefined;
  readonly site: Step | undefined;
  readonly expansion: Step | undefined;
  readonly prediction: Step | undefined;

  /** The position of `out`, if that is latent, and otherwise -1. */
  readonly out: number;
  /** The joint ports other than `out`. */
  readonly jointInputs: readonly number[];
  /** The family and arithmetic of the factor's variable, if that is latent. */
  readonly family: Family | undefined;
  readonly arithmetic: Arithmetic;
  readonly isFinite: boolean;
  /** Whether `out` is a joint port. A gate's is not: its table lies in one block, and its variable in another. */
  readonly joinsOut: boolean;
  /** The factor's message to `out`. */
  readonly forward: Step | undefined;
  /** Its variable is a function of one latent input, so pushing that input's marginal through gives its own. */
  readonly isPushforward: boolean;
  /** It has no messages, so only a cluster can take it in. */
  readonly needsCluster: boolean;
  /** It ties together variables that are taken as independent. */
  readonly isCoupling: boolean;
  isApproximate: boolean;
  /** Schemes that are as little factorised as this one. */
  alternatives: readonly Scheme[] = [];

  /**
   * @param joint The positions of the joint ports, in order.
   * @param cut The positions of the cut ports.
   * @param messages The message to each latent port, by position.
   */
  constructor(
    readonly signature: Signature,
    readonly role: Role,
    readonly joint: readonly number[],
    readonly cut: readonly number[],
    readonly messages: readonly (Step | undefined)[],
    quantities: Quantities,
    readonly table?: Table,
  ) {
    this.energy = quantities.energy;
    this.freeEnergy = quantities.freeEnergy;
    this.jointPosterior = quantities.jointPosterior;
    this.potential = quantities.potential;
    this.site = quantities.site;
    this.expansion = quantities.expansion;
    this.prediction = quantities.prediction;
    this.family = signature.lastPort?.source === Source.Variable ? signature.family : undefined;
    this.out = this.family ? signature.ports.length - 1 : -1;
    this.jointInputs = joint.filter((position) => position !== this.out);
    this.arithmetic = (this.family && arithmeticOf(this.family)) as Arithmetic;
    this.isFinite = this.family instanceof FiniteFamily;
    this.joinsOut = joint.includes(this.out);
    this.forward = this.family && messages[this.out];
    this.needsCluster = role === Role.Joint && !messages[joint[joint.length - 1]];
    this.isCoupling = cut.length > 0;
    const isUnary = role === Role.Joint && joint.length === 2 && this.forward !== undefined && cut.length === 0;
    const steps = [...messages, ...Object.values(quantities)];
    this.isApproximate =
      role === Role.Site || this.expansion !== undefined || steps.some((step) => step?.isApproximate);
    this.isPushforward = isUnary && signature.isDeterministic && !table && !this.isApproximate;
  }
}

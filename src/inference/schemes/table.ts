import { Configurations } from '../../model/recording/configurations.js';
import { Source, type Port, type Signature } from '../../model/recording/signature.js';
import { FiniteFamily, type TableKernels } from '../../model/storage/finite-family.js';
import { FixedCategory } from '../../model/storage/forms.js';
import type { Layout } from '../../model/storage/layout.js';
import { completionStep, forwardScheme, predictionScheme } from './continuous.js';
import { refuseMissingRule } from './missing-rule.js';
import { isLatent, isOut, type Offer } from './offer.js';
import type { RuleBook } from './rule-book.js';
import { Role, Scheme } from './scheme.js';
import { Operand, operandAt, Step } from './step.js';

const isFinitePort = ({ source, layout }: Port): boolean =>
  (source === Source.Variable || source === Source.Selector) && layout instanceof FiniteFamily;

export function hasFinitePorts(signature: Signature): boolean {
  return signature.ports.some(isFinitePort);
}

/** The steps for one configuration of a table's finite ports. */
export interface Cell {
  readonly energy: Step | undefined;
  /** The message to each continuous latent port, by position. */
  readonly messages: readonly Step[];
  /** For a barren factor with a continuous variable, how that variable's distribution is found. */
  readonly forward: Scheme | undefined;
}

/**
 * A factor with finite ports, tabulated: in each configuration they are constants, and the factor's energy gives the
 * entry. Its continuous latent ports, if any, are cut, which makes it a gate.
 */
export class Table {
  readonly configurations: Configurations;
  /** The positions of the latent ports that are not finite. */
  readonly continuous: readonly number[];
  /** The positions of the ports whose operands may differ between factors that are computed together. */
  readonly varying: readonly number[];
  readonly family: FiniteFamily;
  /** The kernels for a table over several joint variables. A table over one is a likelihood. */
  readonly kernels: TableKernels | undefined;
  readonly length: number;
  readonly definesLast: boolean;
  /** For each port, its category or option in each configuration. */
  readonly indices: readonly Int32Array[];
  private readonly cells = new Map<number, Cell>();
  private readonly completions = new Map<number, Step | undefined>();

  constructor(
    private readonly book: RuleBook,
    private readonly mayPredict: boolean,
    isFactorised: boolean,
  ) {
    const { signature } = book;
    const { ports } = signature;
    const positionsWhere = (test: (port: Port) => boolean): number[] =>
      ports.flatMap((port, i) => (test(port) ? [i] : []));
    const finite = positionsWhere(isFinitePort);
    this.configurations = new Configurations(signature, finite);
    this.continuous = positionsWhere(
      (port) => port.source === Source.LatentOptions || (port.source === Source.Variable && !isFinitePort(port)),
    );
    this.family = ports[finite[0]].layout as FiniteFamily;
    this.definesLast = signature.family !== undefined && finite.includes(ports.length - 1);
    this.kernels =
      finite.length > 1 && !isFactorised
        ? this.family.tableKernels(this.configurations.sizes, this.definesLast)
        : undefined;
    this.length = this.kernels?.length ?? this.configurations.count + 1;
    this.varying = positionsWhere((port) => !isFinitePort(port) && port.source !== Source.LatentOptions);
    this.indices = ports.map((_, position) => this.configurations.indicesAt(position));
  }

  get isMixture(): boolean {
    return this.book.predicting && !this.definesLast;
  }

  /** @param constantOptions A bit for the position of each port whose list of options has a constant here. */
  cell(constantOptions: number): Cell {
    let cell = this.cells.get(constantOptions);
    if (!cell) this.cells.set(constantOptions, (cell = this.findCell(this.offers(constantOptions))));
    return cell;
  }

  /** The mixture that a gate gives its own variable, whether or not the gate is barren. */
  forwardCell(constantOptions: number): Scheme {
    const offers = this.offers(constantOptions);
    return (
      this.cell(constantOptions).forward ?? forwardScheme(this.book, offers) ?? refuseMissingRule(this.book, offers)
    );
  }

  /** The step that predicts what the factor's observed value leaves open, in one configuration. */
  completion(constantOptions: number): Step | undefined {
    if (!this.completions.has(constantOptions))
      this.completions.set(constantOptions, completionStep(this.book, this.offers(constantOptions)));
    return this.completions.get(constantOptions);
  }

  private offers(constantOptions: number): Offer[] {
    return this.book.signature.ports.flatMap((port, position): Offer[] => {
      const { name, label, source, layout } = port;
      const offer = { name, label, position, layout, status: 'constant' } as const;
      if (source === Source.Selector) return [];
      if (isFinitePort(port)) return [{ ...offer, layout: FixedCategory.of(layout.size) }];
      if (constantOptions & (1 << position)) return [{ ...offer, layout: port.otherLayout as Layout }];
      return [this.continuous.includes(position) ? { ...offer, status: 'cut' } : offer];
    });
  }

  private findCell(offers: readonly Offer[]): Cell {
    const { book } = this;
    const refuse = (): never => refuseMissingRule(book, offers);
    if (this.isMixture) {
      const plain = forwardScheme(book, offers);
      const mayImprove = this.mayPredict && (!plain || plain.isApproximate);
      const forward = (mayImprove ? predictionScheme(book, offers) : undefined) ?? plain ?? refuse();
      return { energy: undefined, messages: [], forward };
    }
    const messages: Step[] = [];
    for (const offer of book.predicting ? [] : offers.filter(isLatent)) {
      const step = book.message(offer, offers) ?? refuse();
      if (step.uses(Operand.State) || (isOut(offer) && book.signature.isDeterministic)) refuse();
      messages[offer.position] = step;
    }
    return { energy: book.find({ gives: 'energy' }, offers) ?? refuse(), messages, forward: undefined };
  }
}

function tableSteps(
  { ports }: Signature,
  { kernels, configurations }: Table,
): { messages: Step[]; jointPosterior?: Step } {
  const { positions, count } = configurations;
  const messages: Step[] = [];
  if (!kernels) return { messages };
  const operandsFrom = (senders: readonly number[]): number[] => [
    operandAt(Operand.State),
    ...senders.map((position) => operandAt(Operand.Message, position)),
  ];
  positions.forEach((position, axis) => {
    const senders = positions.filter((other) => other !== position);
    const family = ports[position].layout as FiniteFamily;
    const length = ports[position].family ? family.length : family.likelihoodLength;
    messages[position] = new Step(kernels.messages[axis], operandsFrom(senders), length);
  });
  return { messages, jointPosterior: new Step(kernels.joint, operandsFrom(positions), count) };
}

/**
 * @param mayPredict Whether nothing uses the factor's variable, so that its result may lie outside its family.
 * @param isFactorised Whether its finite variables are to be independent of each other.
 */
export function tableScheme(book: RuleBook, mayPredict: boolean, isFactorised = false): Scheme {
  const { signature, predicting } = book;
  const table = new Table(book, mayPredict, isFactorised);
  const { positions } = table.configurations;
  const cell = table.cell(0);
  const inputs = table.continuous.filter((position) => !signature.ports[position].family);
  if (table.isMixture) {
    const scheme = new Scheme(signature, Role.Mixture, [], [...positions, ...inputs], [], {}, table);
    scheme.isApproximate =
      !mayPredict || positions.length > 1 || inputs.length > 1 || cell.forward?.isApproximate === true;
    return scheme;
  }
  if (positions.length > 1 && !table.kernels)
    return new Scheme(signature, Role.MeanField, [], [...positions, ...table.continuous], [], {}, table);
  const { messages, jointPosterior } = tableSteps(signature, table);
  const role = table.kernels ? Role.Joint : table.definesLast ? Role.Source : Role.Terminal;
  const quantities = table.continuous.length > 0 && !predicting ? { jointPosterior } : {};
  const scheme = new Scheme(signature, role, positions, table.continuous, messages, quantities, table);
  // Variables that share a latent parameter are correlated through it, which only matters to what uses them.
  const hidesCorrelation = inputs.length > 1 || (inputs.length === 1 && !mayPredict);
  scheme.isApproximate = cell.energy?.isApproximate === true || hidesCorrelation;
  return scheme;
}

import type { Distribution } from '../../distributions/index.js';
import type { ModelGraph } from '../../model/recording/graph.js';
import { SignalTable } from '../../signals/table.js';
import { sweep } from '../../signals/sweep.js';
import type { Settings } from '../options.js';
import type { Plan } from '../planning/plan.js';
import { makePlan } from '../planning/planner.js';
import { findLoopClosers } from '../planning/promotion.js';
import { Structure } from '../planning/structure.js';
import { NodeFailure, STRIDE, type Tape } from '../planning/tape.js';
import { readPosterior } from '../running/posteriors.js';
import { runToEnd } from '../running/run.js';
import { Catalogue } from '../schemes/catalogue.js';

/** Whether every operation of the plan will name all that it reads, and write nothing but its result. */
export function isTraceable(graph: ModelGraph, catalogue: Catalogue): boolean {
  const structure = new Structure(graph, catalogue);
  const isPlain = structure.schemes
    .filter(Boolean)
    .every(
      ({ isCoupling, isApproximate, needsCluster, messages, energy, table, signature }) =>
        !isCoupling &&
        !isApproximate &&
        !needsCluster &&
        ![...messages, energy].some((step) => step?.isIndirect) &&
        !(signature.isObserved && table && table.configurations.positions.length > 1 && table.completion(0)),
    );
  return isPlain && structure.loopEdges.size === 0 && findLoopClosers(structure).length === 0;
}

/**
 * A plan as signals. Row n stands for the reading of node n, and later rows for computations. In an exact tree each
 * operation is one, and depends weakly on those that give its operands. Any other plan is a single computation.
 */
export class Program {
  readonly plan: Plan;
  private readonly table = new SignalTable();
  private readonly computations: (() => void)[] = [];
  /** By offset, the row that writes there. */
  private readonly writers = new Map<number, number>();
  private readonly evidenceRow: number;
  private readonly isFineGrained: boolean;
  private evidence = 0;
  converged = true;

  constructor(
    private readonly graph: ModelGraph,
    settings: Settings,
  ) {
    const { table } = this;
    const catalogue = Catalogue.of(settings.registry);
    this.isFineGrained = isTraceable(graph, catalogue);
    const plan = (this.plan = makePlan(graph, catalogue, {
      ...settings,
      mode: this.isFineGrained ? 'separate' : 'recorded',
    }));
    table.addRows(graph.count);
    const readings = Array.from({ length: graph.count }, (_, node) => node).filter(
      (node) => graph.signature(node).isObserved,
    );
    for (const node of readings) table.markChanged(node);
    if (this.isFineGrained) {
      const solving = this.addOperations(plan.setup);
      this.addOperations(plan.predictions);
      this.evidenceRow = this.addRow(solving, () => (this.evidence = plan.setup.sumTerms(graph.memory.data)));
    } else {
      this.evidenceRow = this.addRow(readings, () => {
        const { freeEnergy, converged } = runToEnd(graph, plan, { ...settings, initial: undefined });
        plan.predictions.run(graph.memory.data);
        this.evidence = 0 - freeEnergy[freeEnergy.length - 1];
        this.converged = converged;
      });
    }
  }

  /** Notes that a node's reading has been overwritten. */
  touch(node: number): void {
    this.table.markChanged(node);
  }

  /** The row that gives a wanted variable its posterior. */
  rowOf(variable: number): number {
    if (this.graph.signature(variable).isObserved && !this.plan.objects.has(variable)) return variable;
    return this.isFineGrained ? (this.writers.get(this.plan.marginal[variable]) as number) : this.evidenceRow;
  }

  /** Computes the pending signals that some rows need, telling `onComputed` of each. */
  update(rows: readonly number[], onComputed: (row: number) => void): number {
    return sweep(this.table, rows, (row) => {
      this.computations[row - this.graph.count]();
      onComputed(row);
    });
  }

  posterior(variable: number): Distribution {
    return readPosterior(this.graph, this.plan, variable);
  }

  logEvidence(onComputed: (row: number) => void): number {
    this.update([this.evidenceRow], onComputed);
    return this.evidence;
  }

  private addRow(dependencies: Iterable<number>, compute: () => void): number {
    const row = this.table.addRows(1);
    for (const dependency of dependencies) this.table.addDependency(row, dependency, true);
    this.table.invalidate(row);
    this.computations.push(compute);
    return row;
  }

  private addOperations({ kernels, operations }: Tape): number[] {
    const { graph, writers } = this;
    return kernels.map((kernel, i) => {
      const [out, a, b, c, d, node] = operations.subarray(i * STRIDE, (i + 1) * STRIDE);
      const dependencies = new Set([a, b, c, d].flatMap((operand) => writers.get(operand) ?? []));
      if (graph.signature(node).isObserved) dependencies.add(node);
      const row = this.addRow(dependencies, () => {
        try {
          kernel(graph.memory.data, out, a, b, c, d);
        } catch (error) {
          throw NodeFailure.at(node, error);
        }
      });
      writers.set(out, row);
      return row;
    });
  }
}
